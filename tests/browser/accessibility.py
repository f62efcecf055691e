"""axe-core on the page as it stands: in both themes, with all that folds opened, and in each dialog and panel."""

from axe_playwright_python.base import AXE_SCRIPT

CHECK = """async () => {
  const found = new Set();
  async function check(part) {
    // Only colours differ between the themes.
    for (const [theme, runOnly] of [["light"], ["dark", ["color-contrast", "link-in-text-block"]]]) {
      if (document.documentElement.dataset.theme !== theme) document.querySelector("[data-switch-theme]").click();
      const { violations } = await axe.run(part, { resultTypes: ["violations"], runOnly, preload: false });
      for (const { id, impact, nodes } of violations) {
        if (["serious", "critical"].includes(impact)) found.add(`${theme}, ${id}: ${nodes[0].html.slice(0, 200)}`);
      }
    }
  }
  for (const details of document.querySelectorAll("details")) details.open = true;
  await check(document);
  for (const dialog of document.querySelectorAll("dialog")) {
    dialog.showModal();
    await check(dialog);
    dialog.close();
  }
  for (const tab of location.search ? [] : document.querySelectorAll("#player [role=tab][aria-selected=false]")) {
    tab.click();
    await check(document.getElementById(tab.getAttribute("aria-controls")));
  }
  return [...found];
}"""


def serious_violations(page):
    page.evaluate(AXE_SCRIPT)  # The content policy would refuse it as a script element.
    return page.evaluate(CHECK)
