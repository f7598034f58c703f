"""A script that reads a Neware file, and writes each row's step, time, voltage and current as floats.

Only this script loads NewareNDA, and with it pandas.
"""

import sys

COLUMNS = ["Step", "Time", "Voltage", "Current(mA)"]
DAMAGED = 10


def main() -> None:
    import NewareNDA

    try:
        rows = NewareNDA.read(sys.argv[1], software_cycle_number=False)[COLUMNS].to_numpy(float)
    except MemoryError:
        raise
    except Exception:  # the library has no error of its own
        sys.exit(DAMAGED)
    sys.stdout.buffer.write(rows.tobytes())


if __name__ == "__main__":
    main()
