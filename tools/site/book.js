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
addEventListener("load", async () => {
  const tables = document.querySelectorAll("article table.table:has(thead)");
  for (const table of tables) {
    const heads = table.tHead.rows[0].cells;
    for (const cell of table.querySelectorAll("tbody td")) {
      cell.classList.toggle("wordy", cell.textContent.length > 40);
      const label = Object.assign(document.createElement("span"), { className: "column-name" });
      label.append(...heads[cell.cellIndex].cloneNode(true).childNodes);
      cell.prepend(label);
    }
  }
  const fit = () => {
    for (const table of tables) {
      table.classList.remove("stacked");
      table.classList.toggle("stacked", table.scrollWidth > table.parentElement.clientWidth + 1);
    }
  };
  addEventListener("resize", fit);
  addEventListener("toggle", fit, true);
  await window.MathJax?.startup?.promise;
  fit();
});
