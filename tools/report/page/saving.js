// Saves a plot's numbers or its picture.

/** A spreadsheet would take text that starts with one of these signs for a formula. */
function csvCell(value) {
  if (typeof value !== "string") return value === null ? "" : String(Number(value.toPrecision(10)));
  const text = /^\s*[=+\-@]/.test(value) ? `'${value}` : value;
  return `"${text.replace(/"/g, '""')}"`;
}

/** Each column is a name and its values. The byte-order mark tells a spreadsheet that this is UTF-8. */
function csvText(columns) {
  const rows = [columns.map(([name]) => name), ...columns[0][1].map((_, row) => columns.map(([, values]) => values[row]))];
  return `\ufeff${rows.map((row) => row.map(csvCell).join(",")).join("\r\n")}\r\n`;
}

function save(name, type, text) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
