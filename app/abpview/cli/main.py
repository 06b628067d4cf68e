"""The `abpview` command."""


def main() -> None:
    raise SystemExit(2)
