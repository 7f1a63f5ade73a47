"""A folder's files at one moment, held in memory."""

import os
import shutil
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Snapshot:
    """Two are equal if they have the same names, bytes and hard links. Paths are relative."""

    folders: tuple[str, ...]
    files: tuple[tuple[str, bytes], ...]
    links: tuple[tuple[str, str], ...]
    modified_ns: dict[str, int] = field(compare=False)

    @classmethod
    def of(cls, top):
        folders, files, links, modified_ns, by_inode = [], [], [], {}, {}

        def take(folder):
            for entry in sorted(os.scandir(f"{top}/{folder}"), key=lambda entry: entry.name):
                name = folder + entry.name
                if entry.is_dir():
                    folders.append(name)
                    take(f"{name}/")
                elif entry.inode() in by_inode:
                    links.append((name, by_inode[entry.inode()]))
                else:
                    by_inode[entry.inode()], modified_ns[name] = name, entry.stat().st_mtime_ns
                    with open(entry, "rb", buffering=0) as file:
                        files.append((name, file.read()))

        take("")
        return cls(tuple(folders), tuple(files), tuple(links), modified_ns)

    def write_to(self, top):
        """Replace the folder `top` with these files, and return it."""
        shutil.rmtree(top, ignore_errors=True)
        for name in ("", *self.folders):
            os.mkdir(f"{top}/{name}", 0o700)
        for name, content in self.files:
            with open(f"{top}/{name}", "wb") as file:
                file.write(content)
            os.utime(f"{top}/{name}", ns=(self.modified_ns[name],) * 2)
        for name, original in self.links:
            os.link(f"{top}/{original}", f"{top}/{name}")
        return top
