// Following a link to something that is folded away opens the folds around it.
function reveal(hash) {
  const target = document.getElementById(decodeURIComponent(hash.slice(1)));
  if (!target?.closest("details")) return;
  for (let fold = target; (fold = fold.parentElement.closest("details")); ) fold.open = true;
  target.scrollIntoView();
}

addEventListener("DOMContentLoaded", () => reveal(location.hash));
addEventListener("hashchange", () => reveal(location.hash));
// A second click on the same link changes no address.
addEventListener("click", event => {
  if (event.target.closest("a")?.href === location.href) reveal(location.hash);
});

// A table too wide for the screen is stacked: each row a block, each cell beside its column's name.
const TABLES = "article table.table:has(thead)";

function labelCells(table) {
  const heads = table.tHead.rows[0].cells;
  for (const cell of table.querySelectorAll("tbody td")) {
    cell.classList.toggle("wordy", cell.textContent.length > 40);
    const label = Object.assign(document.createElement("span"), { className: "column-name" });
    label.append(...heads[cell.cellIndex].cloneNode(true).childNodes);
    cell.prepend(label);
  }
}

function fitTables() {
  for (const table of document.querySelectorAll(TABLES)) {
    table.classList.remove("stacked");
    table.classList.toggle("stacked", table.scrollWidth > table.parentElement.clientWidth + 1);
  }
}

// An equation that is a little too wide is set smaller. One that is far too wide scrolls.
function fitEquations() {
  let blocks = [...document.querySelectorAll("article div.math")];
  for (const size of ["", "90%", "80%"]) {
    for (const block of blocks) block.style.fontSize = size;
    blocks = blocks.filter(block => block.scrollWidth > block.clientWidth);
  }
}

addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  document.querySelectorAll(TABLES).forEach(labelCells);
  for (const fit of [fitTables, fitEquations]) {
    fit();
    addEventListener("resize", fit);
    addEventListener("toggle", fit, true);
  }
});
