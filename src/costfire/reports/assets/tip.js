// Puts a tooltip beside a point of the window, and wholly inside it.
function placeTip(tip, x, y) {
  const { clientWidth, clientHeight } = document.documentElement;
  const fitsBelow = y + 16 + tip.offsetHeight < clientHeight;
  tip.style.left = `${Math.max(4, Math.min(x + 14, clientWidth - tip.offsetWidth - 4))}px`;
  tip.style.top = `${fitsBelow ? y + 16 : Math.max(4, y - tip.offsetHeight - 12)}px`;
}
