// Undoes `_pack` in assets.py: the size in bytes, then gzip in base 91 with "~" for "<".
(async () => {
  function unpack(id) {
    const [size, digits] = document.getElementById(id).textContent.replaceAll("~", "<").split(" ");
    const bytes = new Uint8Array(Number(size));
    for (let i = 0, n = 0, bits = 0, held = 0; i < digits.length; i += 2) {
      held = (held << 13) | (91 * (digits.charCodeAt(i) - 35) + digits.charCodeAt(i + 1) - 35);
      for (bits += 13; bits >= 8; ) bytes[n++] = held >> (bits -= 8);
    }
    const gzip = new Blob([bytes]);
    return new Response(gzip.stream().pipeThrough(new DecompressionStream("gzip"))).text();
  }
  const add = (script) => document.body.append(Object.assign(document.createElement("script"), script));
  add({ id: "charts", type: "application/json", textContent: await unpack("packed-charts") });
  add({ textContent: await unpack("packed-library") });
})();
