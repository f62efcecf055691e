// A classic script in the head: the chosen theme must be set before the first paint.
document.documentElement.dataset.theme =
  localStorage.getItem("wakemark.theme") ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");

document.addEventListener("click", (event) => {
  if (!event.target.closest("[data-switch-theme]")) return;
  const theme = document.documentElement.dataset.theme === "dark" ? "light" : "dark";
  document.documentElement.dataset.theme = theme;
  localStorage.setItem("wakemark.theme", theme);
  document.dispatchEvent(new Event("themechange"));
});
