"""Changing an archive, as a careless hand or a newer version would."""

import hashlib
import json
import zipfile


def rewritten(source, target, *, entries=None, listed=True, **facts):
    """``entries`` maps names to new contents, or to a function of the old. If ``listed``, the manifest agrees."""
    with zipfile.ZipFile(source) as old:
        contents = {name: old.read(name) for name in old.namelist()}
    manifest = json.loads(contents.pop("manifest.json")) | facts
    for name, change in (entries or {}).items():
        contents[name] = change(contents[name]) if callable(change) else change
        if listed:
            manifest["contents"][name] = {
                "bytes": len(contents[name]),
                "sha256": hashlib.sha256(contents[name]).hexdigest(),
            }
    with zipfile.ZipFile(target, "w") as new:
        for name, content in (contents | {"manifest.json": json.dumps(manifest)}).items():
            new.writestr(name, content)
    return target
