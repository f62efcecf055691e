/** Swagger UI on this server's schema. Its requests go out as the signed-in user. */

import { csrfToken } from "./api.js";

const domNode = document.getElementById("api-docs");

window.SwaggerUIBundle({
  domNode,
  url: domNode.dataset.schema,
  deepLinking: true,
  docExpansion: "none",
  filter: true,
  tagsSorter: "alpha",
  validatorUrl: null,
  requestInterceptor(request) {
    if (request.method !== "GET") request.headers["X-CSRFToken"] = csrfToken();
    return request;
  },
});

// Swagger UI takes its dark colours from this class.
function followTheme() {
  const root = document.documentElement;
  root.classList.toggle("dark-mode", root.dataset.theme === "dark");
}

followTheme();
document.addEventListener("themechange", followTheme);
