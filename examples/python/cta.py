"""Protects a pandas data frame with the command line. Run this file for an example."""

import json
import os
import shlex
import shutil
import subprocess
import tempfile

import pandas as pd


class CtaError(Exception):
    """A job that gave no table. Its message says what to mend, and holds no true value."""


def protect(data, settings, name, out="out"):
    """Returns the protected data frame and the verdict, "ready" or "review". Linked tables come as a dict of frames.

    `out` remembers the releases, so always use the same one. The same `name` again is a revision.
    Set the environment variable CTA if the command is not `cta`.
    """
    command = shlex.split(os.environ.get("CTA", "cta"))
    if not shutil.which(command[0]):
        raise CtaError(f"There is no command {command[0]}. Set the environment variable CTA to the one that runs cta.")
    # Every path is given in full, since a command such as npm runs in another folder.
    out, here = os.path.abspath(out), os.getcwd()
    settings = {**settings, "decimalMark": ".", "output": {**settings.get("output", {}), "format": "csv"}}
    # The settings stand in the working folder, so that the files which they name are found from there.
    with tempfile.TemporaryDirectory() as folder, tempfile.NamedTemporaryFile("w", dir=here, suffix=".json") as own:
        json.dump(settings, own)
        own.flush()
        table = os.path.join(folder, f"{name}.csv")
        data.to_csv(table, index=False)
        flags = ["protect", table, "--settings", own.name, "--out", out, "--json"]
        run = subprocess.run(command + flags, capture_output=True, encoding="utf-8")
    if not run.stdout:
        raise CtaError(run.stderr)
    job = json.loads(run.stdout)
    if job["status"] == "failed":
        faults = [" ".join(fault.values()) for fault in job["error"]["faults"]]
        raise CtaError("\n".join([job["error"]["code"], *faults]))
    values = settings.get("value", "value")
    tables = {}
    for key in job["outputs"]:
        # Codes such as 01 and NA stay text.
        frame = pd.read_csv(os.path.join(out, "protected", key), dtype=str, keep_default_na=False)
        for column in frame.columns.intersection([values] if isinstance(values, str) else values):
            frame[column] = pd.to_numeric(frame[column])
        tables[os.path.basename(key).removesuffix(".csv")] = frame
    return (tables if "tables" in settings else tables[name]), job["verdict"]


if __name__ == "__main__":
    sales = pd.DataFrame({"region": ["01", "02", "NA"], "value": [520, 84, 310], "protection": [0, 17, 0]})
    print(*protect(sales, {"dimensions": ["region"]}, "sales"), sep="\n")
