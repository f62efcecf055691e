/** The files of a folder that was picked or dropped, as a map from each path to its File. */

const isHidden = (path) => path.split("/").some((part) => part.startsWith(".") || part.startsWith("~$"));
const shown = (pairs) => new Map(pairs.filter(([path]) => !isHidden(path)));

/** @param {HTMLInputElement} input */
export function pickedFiles(input) {
  return shown([...input.files].map((file) => [file.webkitRelativePath || file.name, file]));
}

/** @param {DataTransfer} transfer */
export async function droppedFiles(transfer) {
  const items = [...transfer.items].filter((item) => item.kind === "file");
  const walks = items.map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry ? walk(entry) : [[file.name, file]];
  });
  return shown((await Promise.all(walks)).flat());
}

async function walk(entry) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((...settle) => entry.file(...settle))]];
  const reader = entry.createReader();
  const found = [];
  // A reader gives a folder's entries in batches, and an empty one at the end.
  for (;;) {
    const batch = await new Promise((...settle) => reader.readEntries(...settle));
    if (!batch.length) return found;
    found.push(...(await Promise.all(batch.map(walk))).flat());
  }
}

/** The files that could be the study file, the likeliest first. */
export function tablesIn(files) {
  const unlikeliness = (path) =>
    (/(study|drives)[^/]*$/i.test(path) ? 0 : 100) + (/label|beat|ecg/i.test(path) ? 10 : 0) + path.split("/").length;
  return [...files.keys()]
    .filter((path) => /\.(csv|tsv|txt|xlsx?|ods)$/i.test(path))
    .sort((a, b) => unlikeliness(a) - unlikeliness(b) || a.localeCompare(b));
}
