"""Runs a command beside a real Slurm of one node: one_node_slurm.py FOLDER COMMAND...

Start it as root under `unshare --net --uts --mount`. The daemons then see only their own loopback
interface, and the machine's Slurm configuration is untouched.
"""

import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path


def configure(folder):
    settings = {
        **{"ClusterName": "test", "SlurmUser": "root", "SlurmctldHost": "localhost(127.0.0.1)"},
        **{
            "AuthInfo": f"socket={folder}/munge",
            "StateSaveLocation": folder,
            "SlurmdSpoolDir": folder / "spool",
        },
        **{"SlurmctldPidFile": folder / "controller.pid", "SlurmdPidFile": folder / "node.pid"},
        **{"ProctrackType": "proctrack/linuxproc", "TaskPlugin": "task/none", "MpiDefault": "none"},
        **{"SelectType": "select/cons_tres", "SelectTypeParameters": "CR_Core_Memory"},
        **{"SlurmdParameters": "config_overrides", "SchedulerParameters": "batch_sched_delay=0"},
        "MinJobAge": 3600,  # finished jobs stay visible to squeue
        "NodeName": "localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=16000",
        "PartitionName": "only Nodes=ALL Default=YES",
    }
    (folder / "spool").mkdir(parents=True)
    (folder / "slurm.conf").write_text("".join(f"{key}={value}\n" for key, value in settings.items()))
    socket.sethostname("localhost")
    for command in (
        "ip link set lo up",
        "ip address add 127.0.0.2/8 dev lo",  # name resolution wants a second address
    ):
        subprocess.check_call(command.split())
    # The executor clears SLURM_CONF, so the file has to be in its usual place.
    subprocess.check_call(["mount", "--bind", folder, "/etc/slurm"])
    subprocess.check_call(["mungekey", "--create", "--keyfile", folder / "key"])


def wait_for(is_ready, what):
    deadline = time.monotonic() + 60
    while not is_ready():
        if time.monotonic() > deadline:
            sys.exit(f"{what} did not start.")
        time.sleep(0.2)


def main(folder, command):
    configure(folder)
    with ExitStack() as daemons:

        def start(*arguments):
            log = daemons.enter_context((folder / f"{arguments[0]}.log").open("w"))
            daemons.callback(
                daemons.enter_context(subprocess.Popen(arguments, stdout=log, stderr=log)).terminate
            )

        paths = {"socket": "munge", "key-file": "key", "pid-file": "munge.pid", "seed-file": "seed"}
        start(
            "munged",
            "--foreground",
            "--force",
            *(f"--{option}={folder / name}" for option, name in paths.items()),
        )
        wait_for((folder / "munge").exists, "munge")
        start("slurmctld", "-D", "-c")
        start("slurmd", "-D")
        wait_for(lambda: "idle" in subprocess.run(["sinfo"], capture_output=True, text=True).stdout, "Slurm")
        status = subprocess.call(command)
        (folder / "jobs.txt").write_bytes(
            subprocess.check_output(["squeue", "--states=all", "--noheader", "--format=%T %m"])
        )
        return status


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sys.argv[2:]))
