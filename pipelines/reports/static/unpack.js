// Undoes `pack` in assets.py: Ascii85 with "~" for "<", around gzip.
(async () => {
  function unpack(id) {
    const digits = document.getElementById(id).textContent.replaceAll("~", "<");
    const padding = (5 - (digits.length % 5)) % 5;
    const padded = digits + "u".repeat(padding);
    const bytes = new DataView(new ArrayBuffer((padded.length / 5) * 4));
    for (let group = 0; group < padded.length / 5; group++) {
      let word = 0;
      for (let i = 0; i < 5; i++) word = word * 85 + padded.charCodeAt(5 * group + i) - 33;
      bytes.setUint32(4 * group, word);
    }
    const gzip = new Blob([bytes.buffer.slice(0, bytes.byteLength - padding)]);
    return new Response(gzip.stream().pipeThrough(new DecompressionStream("gzip"))).text();
  }
  const add = (script) => document.body.append(Object.assign(document.createElement("script"), script));
  add({ id: "charts", type: "application/json", textContent: await unpack("packed-charts") });
  add({ textContent: await unpack("packed-library") });
})();
