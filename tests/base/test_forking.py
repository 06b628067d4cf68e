"""Each case runs in a new interpreter, since the tests' own has threads and so never forks."""

import json
import os
import subprocess
import sys
import textwrap

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


def printed_by(script):
    head = "import json, os\nfrom abpview.base.forking import map_in_copies\nparent = os.getpid()\n"
    command = [sys.executable, "-c", head + textwrap.dedent(script)]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


@pytest.mark.parametrize(("count", "copies"), [(0, 0), (9, 2), (25, 6)])
def test_results_come_in_order_and_the_work_is_shared(count, copies):
    results = printed_by(f"""
        print(json.dumps(list(map_in_copies(lambda i: (i, os.getpid() - parent), range({count}), 3, 4))))
    """)
    assert [item for item, _ in results] == list(range(count))
    assert len({process for _, process in results} - {0}) == copies


def test_the_work_of_a_copy_that_dies_is_still_done():
    assert printed_by("""
        def work(item):
            if item == 7 and os.getpid() != parent:
                os.kill(os.getpid(), 9)
            return item
        print(json.dumps(list(map_in_copies(work, range(10), 2, 8))))
    """) == list(range(10))


def test_an_error_in_a_copy_is_raised_after_the_results_before_it():
    assert printed_by("""
        seen = []
        try:
            seen.extend(map_in_copies(lambda item: 8 // (8 - item), range(10), 2, 8))
        except ZeroDivisionError:
            print(json.dumps(seen))
    """) == [8 // (8 - item) for item in range(8)]


def test_stopping_early_leaves_no_process():
    assert printed_by("""
        import multiprocessing, time
        results = map_in_copies(lambda item: time.sleep(60 * (item > 0)), range(10), 2, 8)
        next(results)
        running = len(multiprocessing.active_children())
        results.close()
        print(json.dumps([running, len(multiprocessing.active_children())]))
    """) == [1, 0]


def test_a_process_with_another_thread_is_never_copied():
    assert printed_by("""
        import threading
        threading.Thread(target=threading.Event().wait, daemon=True).start()
        print(json.dumps(sorted(set(map_in_copies(lambda _: os.getpid() - parent, range(10), 2, 8)))))
    """) == [0]


def test_copies_that_read_one_unpacked_record_do_not_move_each_others_place():
    assert printed_by("""
        import numpy as np
        from abpview.records.formats.spill import Spill
        spill = Spill(np.int32)
        spill.append(np.arange(3_000_000))
        def misread(item):
            starts = np.random.default_rng(item).integers(2_900_000, size=20_000).tolist()
            return sum(spill.read(start, start + 5000)[:1].tolist() != [start] for start in starts)
        print(json.dumps(list(map_in_copies(misread, range(2), 2, 1))))
    """) == [0, 0]


def test_a_record_imputed_in_copies_has_the_samples_of_one_process():
    difference, same_reasons, forks = printed_by("""
        import numpy as np
        from abpview.analysis.pipeline import Analysis
        from abpview.records.simulation import simulate
        forks = []
        os.register_at_fork(before=lambda: forks.append(1))
        record = simulate(seed=2, duration_s=4500)
        two, one = (np.hstack(list(Analysis(record).output(threads=threads))) for threads in (2, 1))
        print(json.dumps([float(np.nanmax(abs(two - one))), bool((two[4] == one[4]).all()), len(forks)]))
    """)
    assert difference < 0.01
    assert same_reasons
    assert forks == 1
