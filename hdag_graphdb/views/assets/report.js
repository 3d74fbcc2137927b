
// The page's controls. Names reach the page only as textContent, never as HTML.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("tree-data").textContent);
const view = new TreeView(data, byId("tree"));

function describe(node) {
  const lines = [];
  if (view.isLeaf(node)) {
    const others = data.aliases[node] ?? [];
    lines.push(data.names[node]);
    if (others.length) lines.push(`also ${others.slice(0, 5).join(", ")}${others.length > 5 ? ", …" : ""}`);
    if (data.unstable[node]) lines.push(data.unstable[node]);
  } else {
    lines.push(`${view.size(node).toLocaleString("en")} leaves`, `in ${percent(data.support[node])} of histories`);
    if (data.inputs) lines.push(`in ${percent(data.inputs[node])} of input trees`);
    if (data.regions[node]) lines.push(`region ${data.regions[node]}`);
  }
  if (data.changes[node]) lines.push(data.changes[node]);
  return lines;
}

function choose(node) {
  view.choose(node);
  byId("chosen").textContent = describe(node).join(" · ");
}

/** The leaves with the text in a name and the branches with it as a mutation, exact matches first. */
function find(text) {
  const wanted = text.trim().toLowerCase(), exact = [], partial = [];
  if (!wanted) return [];
  data.names.forEach((name, node) => {
    const names = [name, ...(data.aliases[node] ?? [])].map((word) => word.toLowerCase());
    if (names.includes(wanted) || data.changes[node].toLowerCase().split(" ").includes(wanted)) exact.push(node);
    else if (names.some((word) => word.includes(wanted))) partial.push(node);
  });
  return exact.concat(partial);
}

let current = 0;
function showMatch(index) {
  const count = view.matches.length;
  if (count) {
    current = (index + count) % count;
    choose(view.matches[current]);
    byId("found").textContent = `${current + 1} of ${count}${count > 1 ? ", Enter for the next" : ""}`;
    return;
  }
  byId("found").textContent = byId("search").value.trim() ? "Not found" : "";
  byId("chosen").textContent = "";
  view.chosen = -1;
  view.draw();
}

byId("search").addEventListener("input", (event) => {
  view.matches = find(event.target.value);
  showMatch(0);
});
byId("search").addEventListener("keydown", (event) => {
  if (event.key === "Enter") showMatch(current + (event.shiftKey ? -1 : 1));
});
byId("zoom-in").addEventListener("click", () => view.zoomBy(2));
byId("zoom-out").addEventListener("click", () => view.zoomBy(0.5));
byId("zoom-all").addEventListener("click", () => view.zoomTo(0));
byId("colour")?.addEventListener("change", (event) => {
  view.shares = data[event.target.value];
  view.draw();
});

view.canvas.addEventListener("wheel", (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  view.zoomBy(Math.exp(-event.deltaY / 200), event.offsetY);
}, { passive: false });
view.canvas.addEventListener("click", (event) => {
  const node = view.nodeAt(event.offsetX, event.offsetY);
  if (node >= 0) choose(node);
});
view.canvas.addEventListener("mousemove", (event) => {
  const node = view.nodeAt(event.offsetX, event.offsetY), tip = byId("tip");
  tip.hidden = node < 0;
  view.canvas.style.cursor = node < 0 ? "" : "pointer";
  if (node < 0) return;
  tip.textContent = describe(node).join("\n");
  tip.style.left = `${Math.max(0, Math.min(event.offsetX + 14, view.width - 300))}px`;
  tip.style.top = `${event.offsetY + 16}px`;
});
view.canvas.addEventListener("mouseleave", () => { byId("tip").hidden = true; });

function reveal(node) {
  choose(node);
  byId("consensus").scrollIntoView();
}

function save(name) {
  const svg = new XMLSerializer().serializeToString(byId(name).querySelector("svg"));
  const href = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(svg)}`;
  Object.assign(document.createElement("a"), { href, download: `${name}.svg` }).click();
}

document.addEventListener("click", ({ target }) => {
  const { sample, region, more, save: name } = target.dataset;
  if (sample) reveal(Math.max(0, data.names.indexOf(sample)));
  if (region) reveal(Number(Object.keys(data.regions).find((node) => data.regions[node] === Number(region)) ?? 0));
  if (name) save(name);
  if (more) {
    for (const element of byId(more).querySelectorAll("[hidden]")) element.hidden = false;
    target.hidden = true;
  }
});
