"use strict";

const reference = document.getElementById("reference");
SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.schema,
  defaultModelsExpandDepth: -1,
  docExpansion: "none",
  tryItOutEnabled: true,
  validatorUrl: null,
  tagsSorter: (a, b) => (b === "Public") - (a === "Public") || a.localeCompare(b),
});
