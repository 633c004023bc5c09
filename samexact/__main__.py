"""The entry point of `samexact` and of `python -m samexact`."""

import gc
import signal


def main() -> None:
    # While the libraries load there is nothing to clean up, so Ctrl-C may simply end the process.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Searching the modules for garbage, as they load and at the exit, takes a tenth of a short run.
    gc.set_threshold(50_000)
    from samexact import cli

    try:
        cli.main()
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()
