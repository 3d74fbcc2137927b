"use strict";

const TOP = 18, BOTTOM = 36, LEFT = 26, NAMED_ROW = 9, WIDEST_ROW = 26;
const FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif";

function percent(share) {
  if (share > 0 && share < 0.01) return "<1%";
  return share > 0.99 && share < 1 ? ">99%" : `${Math.round(100 * share)}%`;
}

/** A tree on a canvas that stays put while its container scrolls. Only the rows in view are drawn. */
class TreeView {
  constructor(data, container) {
    this.data = data;
    this.container = container;
    this.extent = container.firstElementChild;
    this.canvas = this.extent.firstElementChild;
    this.shares = data.support;
    this.matches = [];
    this.chosen = -1;
    this.layOut();
    this.height = TOP + BOTTOM + (this.leaves <= 50 ? this.leaves * (this.leaves <= 30 ? 20 : 16) : 600);
    container.style.height = `${this.height + 2}px`;
    this.zoomTo(0);
    container.addEventListener("scroll", () => this.draw());
    window.addEventListener("resize", () => this.draw());
  }

  /** Each node's row, and the first and last rows of its leaves. Nodes are in preorder. */
  layOut() {
    const { parents } = this.data, count = parents.length;
    const [y, first, last, top, bottom] = Array.from({ length: 5 }, () => new Float64Array(count).fill(-1));
    this.leaves = 0;
    for (let node = 0; node < count; node++) {
      first[node] = this.leaves;
      if (this.isLeaf(node)) y[node] = last[node] = this.leaves++;
    }
    for (let node = count - 1; node >= 0; node--) {
      if (!this.isLeaf(node)) y[node] = (top[node] + bottom[node]) / 2;
      const parent = parents[node];
      if (parent < 0) continue;
      if (bottom[parent] < 0) [bottom[parent], last[parent]] = [y[node], last[node]];
      top[parent] = y[node];
    }
    Object.assign(this, { y, first, last, top, bottom });
  }

  isLeaf(node) { return this.data.parents[node + 1] !== node; }
  size(node) { return this.last[node] - this.first[node] + 1; }
  screenX(node) { return LEFT + this.data.x[node] * this.scale; }
  screenY(row) { return TOP + (row + 0.5) * this.row - this.container.scrollTop; }
  rowAt(y) { return (y + this.container.scrollTop - TOP) / this.row - 0.5; }

  /** Make rows so high, and scroll so that one of them is at a height on the screen. */
  zoom(height, row, y) {
    const whole = (this.height - TOP - BOTTOM) / this.leaves;
    this.row = Math.max(whole, Math.min(height, WIDEST_ROW));
    this.extent.style.height = `${this.leaves * this.row + TOP + BOTTOM}px`;
    this.container.scrollTop = TOP + (row + 0.5) * this.row - y;
    this.draw();
  }

  zoomBy(factor, y = this.height / 2) { this.zoom(this.row * factor, this.rowAt(y), y); }

  zoomTo(node) {
    const fitting = Math.min(18, (this.height - TOP - BOTTOM) / this.size(node));
    this.zoom(fitting, (this.first[node] + this.last[node]) / 2, this.height / 2);
  }

  choose(node) {
    this.chosen = node;
    this.zoomTo(node);
  }

  /** The node whose branch or name is nearest to a point, or -1. */
  nodeAt(x, y) {
    let nearest = -1, least = 9;
    for (const node of this.visible) {
      const left = this.screenX(Math.max(0, this.data.parents[node]));
      const right = this.screenX(node) + (this.isLeaf(node) && this.row >= NAMED_ROW ? this.room : 0);
      const gap = Math.hypot(Math.max(left - x, x - right, 0), this.screenY(this.y[node]) - y);
      const distance = gap - (this.isLeaf(node) ? 0 : 2);
      if (distance < least) [nearest, least] = [node, distance];
    }
    return nearest;
  }

  colour(node) {
    const share = this.shares[node];
    return share === null ? this.data.plain : this.data.colours.find(([least]) => share >= least)[2];
  }

  draw() {
    const { data, canvas } = this, ratio = window.devicePixelRatio || 1;
    this.width = this.container.clientWidth;
    [canvas.width, canvas.height] = [this.width * ratio, this.height * ratio];
    canvas.style.cssText = `width: ${this.width}px; height: ${this.height}px`;
    const pen = canvas.getContext("2d");
    pen.scale(ratio, ratio);
    pen.textBaseline = "middle";
    const from = this.rowAt(-20), to = this.rowAt(this.height + 20);
    this.visible = [];
    let depth = 0;
    for (let node = 0; node < data.parents.length; node++) {
      depth = Math.max(depth, data.x[node]);
      if (this.last[node] >= from && this.first[node] <= to) this.visible.push(node);
    }
    // The width goes to the rows in view. It changes in steps, so that scrolling seldom moves the branches.
    const needed = this.visible.reduce((most, node) => Math.max(most, data.x[node]), 0);
    while (needed > 0 && depth / 1.5 >= needed) depth /= 1.5;
    this.longest ??= data.names.reduce((most, name) => Math.max(most, name.length), 0);
    this.room = Math.min(7 * this.longest + 50, 0.55 * this.width);
    this.scale = (this.width - LEFT - (this.row >= NAMED_ROW ? this.room : 24)) / (depth || 1);
    this.drawMatches(pen);
    this.drawBranches(pen);
    if (this.row >= NAMED_ROW) this.drawTexts(pen);
    this.drawMarks(pen);
    if (data.unit !== null) this.drawScale(pen, depth);
  }

  drawMatches(pen) {
    const band = (node, colour) => {
      const height = Math.max(2, this.size(node) * this.row), left = this.screenX(node);
      pen.fillStyle = colour;
      pen.fillRect(left, this.screenY((this.first[node] + this.last[node]) / 2) - height / 2, this.width, height);
    };
    for (const node of this.matches) band(node, "#fef6d0");
    if (this.chosen >= 0) band(this.chosen, this.isLeaf(this.chosen) ? "#fde68a" : "#eaf2fb");
  }

  drawBranches(pen) {
    const colours = [this.data.plain, ...this.data.colours.map((entry) => entry[2])];
    const paths = new Map(colours.map((colour) => [colour, new Path2D()]));
    const clamp = (y) => Math.max(-20, Math.min(this.height + 20, y));
    for (const node of this.visible) {
      const path = paths.get(this.colour(node)), x = this.screenX(node), y = clamp(this.screenY(this.y[node]));
      path.moveTo(node ? this.screenX(this.data.parents[node]) : x - 10, y);
      path.lineTo(x, y);
      if (this.isLeaf(node)) continue;
      path.moveTo(x, clamp(this.screenY(this.top[node])));
      path.lineTo(x, clamp(this.screenY(this.bottom[node])));
    }
    colours.forEach((colour, index) => {
      pen.strokeStyle = colour;
      pen.lineWidth = (this.row >= 4 ? 1.4 : 0.7) + (index > 1 ? 1.2 : 0);
      pen.stroke(paths.get(colour));
    });
  }

  drawTexts(pen) {
    const { names, changes, parents, aliases } = this.data;
    const write = (text, x, y, size, colour, align) => {
      Object.assign(pen, { font: `${size}px ${FONT}`, fillStyle: colour, textAlign: align });
      pen.fillText(text, x, y);
    };
    for (const node of this.visible) {
      const x = this.screenX(node), y = this.screenY(this.y[node]), share = this.shares[node];
      if (this.isLeaf(node)) {
        const more = aliases[node] ? ` +${aliases[node].length}` : "";
        write(names[node] + more, x + 8, y, Math.min(12, this.row), "#1e293b", "left");
      } else if (share < 1) {
        write(percent(share), x - 4, y + 8, 10, this.colour(node), "right");
      }
      if (!node || !changes[node] || this.row < 14) continue;
      const left = this.screenX(parents[node]), right = x - (this.data.regions[node] ? 9 : 0);
      const words = changes[node].split(" ");
      pen.font = `9px ${FONT}`;
      const text = [changes[node], `${words[0]} …`].find((text) => pen.measureText(text).width < right - left - 3);
      if (text) write(text, (left + right) / 2, y - 6, 9, "#9a3412", "center");
    }
  }

  drawMarks(pen) {
    const disc = (node, radius, colour) => {
      pen.beginPath();
      pen.arc(this.screenX(node), this.screenY(this.y[node]), radius, 0, 2 * Math.PI);
      pen.fillStyle = colour;
      pen.fill();
    };
    const { unstable, regions } = this.data;
    for (const node of this.visible) if (unstable[node]) disc(node, this.row >= 4 ? 3.5 : 1.6, "#7c3aed");
    Object.assign(pen, { font: `bold 10px ${FONT}`, textAlign: "center" });
    const ranked = this.visible.filter((node) => regions[node]).sort((a, b) => regions[b] - regions[a]);
    for (const node of ranked.slice(-10)) {
      disc(node, 8, "#1e293b");
      pen.fillStyle = "#fff";
      pen.fillText(regions[node], this.screenX(node), this.screenY(this.y[node]) + 0.5);
    }
  }

  drawScale(pen, depth) {
    const { unit } = this.data, y = this.height - 13;
    const length = Math.max(10 ** Math.floor(Math.log10(depth / 3)), unit && depth >= 1 ? 1 : 0);
    pen.fillStyle = "#fff";
    pen.fillRect(0, y - 11, this.width, 24);
    Object.assign(pen, { font: `11px ${FONT}`, fillStyle: "#5b6b80", textAlign: "left" });
    pen.fillRect(LEFT, y, length * this.scale, 1.5);
    const caption = `${Number(length.toPrecision(1))} ${unit}${unit && length !== 1 ? "s" : ""}`;
    pen.fillText(caption, LEFT + length * this.scale + 6, y);
  }
}
