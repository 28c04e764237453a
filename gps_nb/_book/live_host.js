// Runs in the page around the live figures, once however many it has.
// A sandboxed frame can neither see the page's theme nor change its own height.
if (!window.hostsLiveFigures) {
  window.hostsLiveFigures = true;
  const frames = () => [...document.querySelectorAll("iframe.live-figure")];
  const system = matchMedia("(prefers-color-scheme: dark)");
  const calm = matchMedia("(prefers-reduced-motion: reduce)");
  const tellTheme = () => {
    const site = document.documentElement.dataset.theme;
    const lab = { true: "light", false: "dark" }[document.body.dataset.jpThemeLight];
    const chosen = ["light", "dark"].includes(site) ? site : lab;
    const theme = chosen ?? (system.matches ? "dark" : "light");
    for (const frame of frames()) {
      // A frame is transparent only while its colour scheme is that of its content.
      frame.style.colorScheme = theme;
      frame.contentWindow?.postMessage({ theme, framed: Boolean(chosen), calm: calm.matches }, "*");
    }
  };
  addEventListener("message", ({ source, data }) => {
    const frame = frames().find((frame) => frame.contentWindow === source);
    if (frame && data.liveHeight) {
      frame.style.height = data.liveHeight + "px";
      tellTheme();
    }
  });
  system.addEventListener("change", tellTheme);
  const attributeFilter = ["data-theme", "data-jp-theme-light"];
  new MutationObserver(tellTheme).observe(document, { attributeFilter, subtree: true });
}
