// Prints the syntax trees of Julia files as JSON. NODE_PATH names the folder with the packages.
const fs = require("fs");
const { Language, Parser } = require("web-tree-sitter");

function plain(node) {
  return {
    type: node.isMissing ? "ERROR" : node.type,
    text: node.text,
    line: node.startPosition.row + 1,
    children: node.children.filter((child) => child.isNamed || child.isMissing).map(plain),
  };
}

async function main() {
  await Parser.init();
  const parser = new Parser();
  const grammar = require.resolve("tree-sitter-julia/tree-sitter-julia.wasm");
  parser.setLanguage(await Language.load(grammar));
  const parse = (path) => plain(parser.parse(fs.readFileSync(path, "utf8")).rootNode);
  console.log(JSON.stringify(process.argv.slice(2).map(parse)));
}

main();
