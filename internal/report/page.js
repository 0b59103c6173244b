const blocks = [...document.querySelectorAll(".block")].map((element) => ({
  element,
  rows: [...element.querySelectorAll("tr")].map((row) => ({
    row,
    text: [...row.cells].map((cell) => cell.textContent).join("\n").toLowerCase(),
  })),
}));

document.getElementById("filter").addEventListener("input", (event) => {
  const wanted = event.target.value.toLowerCase().split(/\s+/).filter(Boolean);
  let total = 0;
  for (const { element, rows } of blocks) {
    let shown = 0;
    for (const { row, text } of rows) {
      const hidden = !wanted.every((word) => text.includes(word));
      if (row.hidden !== hidden) row.hidden = hidden;
      if (!hidden) shown++;
    }
    element.hidden = shown === 0;
    element.style.containIntrinsicHeight = shown * 29 + "px";
    total += shown;
  }
  document.getElementById("shown").textContent = total;
});
