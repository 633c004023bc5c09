"""The entry point of `samexact` and of `python -m samexact`."""

import signal


def main() -> None:
    # While the libraries load there is nothing to clean up, so Ctrl-C may simply end the process.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    from samexact import cli

    cli.main()


if __name__ == "__main__":
    main()
