// The present view as a QR code, which app/pages/shell/qr_code.py draws.
import { tell } from "./dialogs.js";
import { format } from "./links.js";
import { element, only } from "./page.js";
import { post } from "./server.js";
import { current } from "./view.js";

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\]|0\.0\.0\.0)$/;
const ONLY_HERE = "This address works on this computer alone. For a class, start the dashboard with " +
  "“slitpore serve --host 0.0.0.0”, and open it by this computer's network name.";

/** @param {string} address */
async function pictureOf(address) {
  const svg = await (await post("_qr-code", new Blob([address]))).text();
  return element("img", { src: `data:image/svg+xml,${encodeURIComponent(svg)}`, alt: `QR code of ${address}` });
}

export async function showQrCode() {
  const address = location.origin + format(current.page, only(current.view, (key) => key !== "present"));
  const picture = await pictureOf(address).catch((error) => element("p", { className: "question" }, error.message));
  const warning = element("p", { className: "question" }, LOOPBACK.test(location.hostname) ? ONLY_HERE : "");
  tell(`Follow along at ${location.host}`, [picture, warning], "qr-code");
}
