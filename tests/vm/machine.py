"""Debian's own kernel under QEMU, with its test drivers. It sees this machine's files, and can write to one folder."""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "treadlight"
MODULES = ["virtio_pci", "9pnet_virtio", "9p", "vivid", "uinput", "evdev"]
# A single-planar camera and a multi-planar one, each with one input, which is a webcam.
VIVID = "n_devs=2 node_types=1,1 multiplanar=1,2 num_inputs=1,1 input_types=0,0"

INIT = """#!/bin/busybox sh
/bin/busybox --install -s /bin
{insmods}
mount -t 9p -o trans=virtio,version=9p2000.L,ro,cache=loose,msize=512000 host /host
mount -t 9p -o trans=virtio,version=9p2000.L,msize=512000 results /host/mnt
mount -t devtmpfs dev /host/dev
mount -t proc proc /host/proc
mount -t sysfs sys /host/sys
mount -t tmpfs run /host/run
PATH=/usr/bin:/usr/sbin:/bin chroot /host {command}
poweroff -f
"""


def output(*command, **options):
    environment = {**os.environ, "LC_ALL": "C", "PATH": os.environ["PATH"] + ":/usr/sbin:/sbin"}
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, env=environment, **options).stdout


def kernel_package():
    """None where apt does not offer Debian's kernel for x86-64."""
    if not shutil.which("apt-cache") or os.uname().machine != "x86_64":
        return None
    said = subprocess.run(["apt-cache", "depends", "linux-image-amd64"], capture_output=True, text=True, check=False)
    found = re.search(r"linux-image-\d\S+-amd64", said.stdout)
    return found and found.group()


def fetch_kernel(package):
    """Gives a folder with the kernel, and its modules numbered in the order of loading. Nothing is installed."""
    folder = CACHE / package
    if folder.exists():
        return folder
    CACHE.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
        root, kept = Path(scratch, "root"), Path(scratch, "kept")
        output("apt-get", "-q", "download", package, cwd=scratch)
        output("dpkg-deb", "-x", *Path(scratch).glob("*.deb"), root)
        if not (root / "lib").exists():
            (root / "lib").symlink_to("usr/lib")
        version = package.removeprefix("linux-image-")
        output("depmod", "-b", root, version)
        needed = output("modprobe", "-d", root, "-S", version, "--show-depends", "-a", *MODULES).decode()
        kept.mkdir()
        for number, module in enumerate(dict.fromkeys(re.findall(r"^insmod (\S+)", needed, re.MULTILINE))):
            shutil.copy(module, kept / f"{number:02}-{Path(module).name}")
        shutil.copy(root / f"boot/vmlinuz-{version}", kept / "vmlinuz")
        kept.rename(folder)
    return folder


def pack_initramfs(kernel, command, archive):
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        for name in ("bin", "host"):
            (root / name).mkdir()
        shutil.copy("/bin/busybox", root / "bin")
        insmods = []
        for module in sorted(kernel.glob("*.ko*")):
            shutil.copy(module, root)
            insmods.append(f"insmod /{module.name} {VIVID if 'vivid' in module.name else ''}")
        (root / "init").write_text(INIT.format(insmods="\n".join(insmods), command=shlex.join(map(str, command))))
        (root / "init").chmod(0o755)
        names = "\n".join(str(path.relative_to(root)) for path in sorted(root.rglob("*")))
        archive.write_bytes(output("cpio", "--quiet", "-o", "-H", "newc", input=names.encode(), cwd=root))


def run(package, command, results):
    """Runs `command` as the guest's root, with `results` as its /mnt, and gives what the console showed."""
    kernel = fetch_kernel(package)
    pack_initramfs(kernel, command, results / "initramfs")
    return output(
        *("qemu-system-x86_64", "-cpu", "max", "-m", "1024", "-nic", "none", "-nographic", "-no-reboot"),
        *("-kernel", kernel / "vmlinuz", "-initrd", results / "initramfs"),
        *("-append", "console=ttyS0 quiet panic=-1 mitigations=off no_timer_check"),
        *("-virtfs", "local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap"),
        *("-virtfs", f"local,path={results},mount_tag=results,security_model=none"),
        stdin=subprocess.DEVNULL,
        timeout=1400,
    ).decode(errors="replace")
