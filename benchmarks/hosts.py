"""Two hosts on this machine: network namespaces with a link to each other and to nothing else."""

import re
import shutil
import subprocess
from contextlib import contextmanager

TOOLS = "unshare", "nsenter", "ip", "nft"
ADDRESSES = "192.0.2.1", "192.0.2.2"


class Unavailable(Exception):
    """This machine cannot make the hosts."""


class Host:
    """It has its own shared memory too. The kernel removes it when its last process ends."""

    def __init__(self, pid):
        self.pid = pid
        self.prefix = "nsenter", f"--target={pid}", "--net", "--mount", "--wd=."

    def run(self, *command, script=""):
        done = subprocess.run(
            [*self.prefix, *command], input=script, capture_output=True, text=True
        )
        if done.returncode:
            raise Unavailable(f"`{' '.join(command)}` failed: {done.stderr.strip()}")
        return done.stdout

    def lose(self, percent):
        """Drop this share of the packets that arrive on the link, in silence."""
        chance = f"numgen random mod 100 < {percent}" if percent < 100 else ""
        self.run(
            *("nft", "-f", "-"),
            script=f"""
                add table netdev wifi
                add chain netdev wifi air {{ type filter hook ingress device link0 priority 0; }}
                add counter netdev wifi arrived
                add counter netdev wifi lost
                flush chain netdev wifi air
                add rule netdev wifi air counter name arrived {chance} counter name lost drop
            """,
        )

    def packets(self):
        """How many have arrived, and how many of those were dropped."""
        return [int(n) for n in re.findall(r"packets (\d+)", self.run("nft", "list", "counters"))]


@contextmanager
def _host():
    script = "mount -t tmpfs tmpfs /dev/shm && echo ready && exec cat"
    holder = "unshare", "--net", "--mount", "sh", "-c", script
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(holder, text=True, start_new_session=True, **pipes) as process:
        if not process.stdout.readline():
            raise Unavailable(
                f"network namespaces are not permitted: {process.stderr.read().strip()}"
            )
        yield Host(process.pid)


@contextmanager
def linked_hosts():
    """Two hosts with a link to each other, and none to this machine or beyond."""
    if missing := [tool for tool in TOOLS if not shutil.which(tool)]:
        raise Unavailable(f"needs {', '.join(missing)}, from util-linux, iproute2 and nftables")
    with _host() as first, _host() as second:
        first.run("ip", *f"link add link0 type veth peer name link0 netns {second.pid}".split())
        for address, host in zip(ADDRESSES, (first, second), strict=True):
            script = f"""link set lo up
                address add {address}/24 dev link0
                link set link0 up
                route add 224.0.0.0/4 dev link0
            """
            host.run("ip", "-batch", "-", script=script)
        yield first, second
