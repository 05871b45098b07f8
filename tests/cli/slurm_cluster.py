"""A real SLURM of one node, for tests.

Its daemons listen on every address, so they run in a network namespace of their own. They also get
a process namespace, so that ending its first process ends them and every job.
"""

import os
import shutil
import socket
import subprocess
import time
from pathlib import Path

UNSHARE = ["unshare", "--net", "--pid", "--fork", "--mount-proc", "--kill-child"]

# Address look-ups fail while 127.0.0.1 is the only address.
START = """
set -e
ip link set lo up
ip address add 127.0.0.2/8 dev lo
munged --force --socket="$PWD/munge" --key-file="$PWD/key" --pid-file="$PWD/munged.pid" \\
    --log-file="$PWD/munged.log" --seed-file="$PWD/munged.seed"
slurmctld -D -c &
slurmd -D -N node &
touch started
wait
"""

CONFIGURATION = """
ClusterName=test
SlurmUser=root
MailProg=/bin/true
SlurmctldHost={host}(127.0.0.1)
AuthInfo=socket={folder}/munge,cred_expire=5
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=node NodeHostname={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=other Nodes=node Default=YES
PartitionName=chosen Nodes=node
"""


def obstacle():
    """Why a cluster cannot be started here, or None."""
    for program in ("slurmctld", "slurmd", "sbatch", "munged", "ip", "unshare", "nsenter"):
        if not shutil.which(program):
            return f"{program} is not installed"
    if os.geteuid() != 0:
        return "it needs root"
    if subprocess.run([*UNSHARE, "true"], capture_output=True).returncode != 0:
        return "namespaces are not permitted"
    return None


def wait_until(condition, explain, timeout=300, pause=0.1):
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, explain()
        time.sleep(pause)
    return result


class Cluster:
    """`folder` needs a short path, as it holds sockets."""

    def __init__(self, folder, environment):
        self.folder = Path(folder)
        host = socket.gethostname().split(".")[0]
        (self.folder / "slurm.conf").write_text(CONFIGURATION.format(host=host, folder=folder))
        (self.folder / "key").touch(0o600)
        (self.folder / "key").write_bytes(os.urandom(128))
        (self.folder / "state").mkdir()
        (self.folder / "spool").mkdir()
        self.environment = {
            **{name: value for name, value in os.environ.items() if not name.startswith("SLURM")},
            **environment,
            "SLURM_CONF": f"{folder}/slurm.conf",
            "OMPI_MCA_oob_tcp_if_include": "lo",
            "OMPI_MCA_mpi_yield_when_idle": "1",
            "OMPI_ALLOW_RUN_AS_ROOT": "1",
            "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        }
        with open(self.folder / "log", "w") as log:
            self.process = subprocess.Popen(
                [*UNSHARE, "sh", "-c", START],
                cwd=folder,
                env=self.environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def __enter__(self):
        try:
            wait_until((self.folder / "started").exists, self.log, timeout=30)
            wait_until(lambda: "idle" in self("sinfo", check=False), self.log, timeout=60)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def __call__(self, *command, cwd=None, env=None, check=True):
        """Runs one of SLURM's commands, and returns its output."""
        result = subprocess.run(
            ["nsenter", f"--net=/proc/{self.process.pid}/ns/net", *map(str, command)],
            cwd=cwd,
            env={**self.environment, **(env or {})},
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert not check or result.returncode == 0, result.stderr
        return result.stdout.strip()

    def log(self):
        return (self.folder / "log").read_text()[-3000:]

    def field(self, job, name):
        return self("squeue", "--noheader", "--states=all", f"--jobs={job}", f"--Format={name}:99")

    def drain(self):
        """Waits for an empty queue. A requeued job is held until its credential has expired."""
        wait_until(lambda: not self("squeue", "--noheader"), self.log, pause=0.25)
