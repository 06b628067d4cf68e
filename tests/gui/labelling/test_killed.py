import multiprocessing
from contextlib import suppress

from tests.support.label_view import label_until_killed, stored
from tests.support.labelling import write_patients


def test_every_acknowledged_label_survives_a_kill(tmp_path):
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    rater = context.Process(target=label_until_killed, args=(write_patients(tmp_path, 2, 2400), sender))
    rater.start()
    sender.close()
    try:
        acknowledged = dict(receiver.recv() for _ in range(40))
    finally:
        rater.kill()
        rater.join()
    with suppress(EOFError, OSError):
        while True:
            acknowledged.update([receiver.recv()])
    found = stored()
    assert acknowledged.items() <= found.items()
    assert len(found) - len(acknowledged) <= 1
    assert len(found) < 1200, "the kill should come while labelling is still going on"
