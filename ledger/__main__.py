"""The entry point of `indexledger`, with the process-wide settings that a library must not make."""

import gc
import io
import os
import sys


def main() -> None:
    # Start-up is most of a short command, and each of these three settings shortens it.
    gc.set_threshold(200_000, 50)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # What is piped on must not depend on the locale; a terminal shows what it can.
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        from ledger.cli import run

        code = run(sys.argv[1:])
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        code = 130
    try:
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has had enough; keep Python from complaining at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()  # Spares the exit a last collection.
    sys.exit(code)


if __name__ == "__main__":
    main()
