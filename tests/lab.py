"""Real hostapd on Linux's simulated radios, in a virtual machine that has no network device.

The machine is made of Debian's packages, which docs/internals/development.md lists. Its radios do
not contend, so it shows whether control works, and says nothing of throughput.
"""

import re
import shutil
import socket
import subprocess
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

PROGRAMS = ("busybox", "hostapd", "iw")
# WPA3, which 6 GHz demands, needs the ciphers.
MODULES = (
    *("virtio_pci", "virtio_console", "cmac", "ccm", "gcm", "ctr", "ghash-generic"),
    *("sha512_generic", "jitterentropy_rng", "drbg", "mac80211_hwsim"),
)
DATABASE = ("/lib/firmware/regulatory.db", "/lib/firmware/regulatory.db.p7s")
DONE = "lab-command-ended"
INIT = """#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t proc none /proc; mount -t sysfs none /sys; mount -t devtmpfs none /dev
mount -t debugfs none /sys/kernel/debug
{modules}
until [ -e /dev/vport0p1 ]; do sleep 0.1; done
exec 3<>/dev/vport0p1
while true; do sh <&3 >&3 2>&3; sleep 0.1; done
"""


def kernel_release():
    """That of the newest installed kernel which has the simulated radios."""
    drivers = sorted(Path("/lib/modules").glob("*/kernel/drivers/**/mac80211_hwsim.ko"))
    releases = [path.parts[3] for path in drivers]
    return next((one for one in releases[::-1] if Path(f"/boot/vmlinuz-{one}").exists()), None)


def skip_unless_installed():
    needed = (*PROGRAMS, "qemu-system-x86_64", "modprobe", "cpio")
    missing = [name for name in needed if not shutil.which(name)]
    missing += [path for path in DATABASE if not Path(path).exists()]
    if missing or not kernel_release():
        pytest.skip(f"the lab lacks {missing or 'a kernel'}; see docs/internals/development.md")


def output_of(*words):
    return subprocess.run(words, capture_output=True, text=True).stdout


def write_ram_disk(folder, radios):
    root, loads = folder / "root", []

    def copy(source, target=None):
        path = root / (target or source).lstrip("/")
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, path)

    for name in PROGRAMS:
        copy(shutil.which(name), f"bin/{name}")
        for library in re.findall(r"/\S+", output_of("ldd", shutil.which(name))):
            copy(library)
    for path in DATABASE:
        copy(path)
    needed = output_of("modprobe", "-S", kernel_release(), "--show-depends", "-a", *MODULES)
    for path in dict.fromkeys(re.findall(r"(?m)^insmod (\S+)", needed)):
        copy(path)
        loads.append(f"insmod {path}" + (f" radios={radios}" if "hwsim" in path else ""))
    for name in ("proc", "sys", "dev", "tmp", "var/run"):
        (root / name).mkdir(parents=True)
    (root / "init").write_text(INIT.format(modules="\n".join(loads)))
    (root / "init").chmod(0o755)
    names = "\n".join(str(path.relative_to(root)) for path in root.rglob("*"))
    with open(folder / "initrd", "wb") as disk:
        words = ["cpio", "--quiet", "-o", "-H", "newc"]
        subprocess.run(words, input=names.encode(), stdout=disk, cwd=root, check=True)


@contextmanager
def running_lab(radios):
    skip_unless_installed()
    with ExitStack() as stack:
        # A short path, since a Unix socket's is limited.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="lab-")))
        write_ram_disk(folder, radios)
        listener = stack.enter_context(socket.socket(socket.AF_UNIX))
        listener.bind(str(folder / "shell"))
        listener.listen()
        listener.settimeout(60)
        machine = subprocess.Popen(
            [
                *("qemu-system-x86_64", "-nodefaults", "-nic", "none", "-display", "none"),
                *("-m", "512", "-no-reboot", "-serial", f"file:{folder / 'console'}"),
                *("-kernel", f"/boot/vmlinuz-{kernel_release()}", "-initrd", folder / "initrd"),
                *("-append", "console=ttyS0 quiet panic=-1 mitigations=off cryptomgr.notests"),
                *("-chardev", f"socket,id=shell,path={folder / 'shell'}"),
                *("-device", "virtio-serial-pci", "-device", "virtserialport,chardev=shell"),
            ],
            stdin=subprocess.DEVNULL,
        )
        stack.callback(machine.wait)
        stack.callback(machine.kill)
        yield Lab(stack.enter_context(listener.accept()[0]))


class Lab:
    """Radios count from 0. Each hears all the others."""

    def __init__(self, connection):
        connection.settimeout(200)
        self._connection, self._lines = connection, connection.makefile("r")
        self._within = defaultdict(str)

    def run(self, script):
        """What a shell script prints in the machine."""
        self._connection.sendall(f"{script}\necho; echo {DONE}\n".encode())
        lines = []
        while (line := self._lines.readline()).strip() != DONE:
            assert line, "the lab's machine has ended"
            lines.append(line)
        return "".join(lines).strip()

    def make_device(self, *radios):
        """Moves these radios to a network namespace of their own, as if to another machine."""
        process = self.run("unshare -n sleep 9999 </dev/null >/dev/null 2>&1 & sleep 1; echo $!")
        for radio in radios:
            assert not self.run(f"iw phy phy{radio} set netns {process}")
            self._within[radio] = f"nsenter -t {process} -n "

    def run_beside(self, radio, script):
        """What a shell script prints on this radio's device."""
        return self.run(f"{self._within[radio]}sh 2>&1 <<'SCRIPT'\n{script}\nSCRIPT") + "\n"

    def stop(self, radio):
        process = f"$(cat /tmp/{radio}.pid)"
        self.run(f"kill {process}; wait {process}")

    def start(self, radio, settings):
        """Starts hostapd on these settings. Returns once it serves, or checks for radar."""
        own = f"interface=wlan{radio}\nssid=lab{radio}\nctrl_interface=/var/run/hostapd\n"
        self.run(f"cat >/tmp/{radio}.conf <<'END'\n{own}{settings}\nEND")
        hostapd = f"{self._within[radio]}hostapd /tmp/{radio}.conf"
        self.run(f"{hostapd} </dev/null >/tmp/{radio}.log 2>&1 & echo $! >/tmp/{radio}.pid")
        deadline = time.monotonic() + 100
        while True:
            log = self.run(f"cat /tmp/{radio}.log")
            if re.search("AP-ENABLED|DFS-CAC-START", log):
                return
            has_failed = re.search("AP-DISABLED|errors found|Failed to", log)
            assert not has_failed and time.monotonic() < deadline, log
            time.sleep(0.2)

    def channel(self, radio):
        """The number of its primary and its width in MHz, as the kernel has them."""
        told = self.run_beside(radio, f"iw dev wlan{radio} info")
        found = re.search(r"channel (\d+) .*width: (\d+) MHz", told)
        assert found, told
        return int(found[1]), int(found[2])
