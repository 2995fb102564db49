// Typesets the equations of the site that scripts/manual builds.
window.addEventListener("load", () => renderMathInElement(document.body));
