// As much of Markdown as the manual uses.

const FENCED = /^( *)(`{3,}|~{3,})[ \t]*(\S*).*\n([^]*?)^ *\2[ \t]*$/gm;

/** Fenced blocks, also those that stand in a list. */
export function codeBlocksIn(page: string) {
  return [...page.matchAll(FENCED)].map(({ 1: indent, 3: language, 4: code, index }) => ({
    line: page.slice(0, index).split("\n").length,
    language,
    code: code.replace(new RegExp(`^${indent}`, "gm"), ""),
  }));
}

export const proseOf = (page: string) => page.replace(FENCED, "");

/** The targets of links and images, inline or by reference, that have no scheme. */
export function relativeLinksIn(page: string) {
  const prose = proseOf(page).replace(/`[^`\n]*`/g, "");
  return [...prose.matchAll(/\]\(([^)\s]+)[^)]*\)|^\[[^\]]+\]: +(\S+)/gm)]
    .map(([, inline, defined]) => inline ?? defined)
    .filter((target) => !/^[a-z]+:/i.test(target));
}

/** The anchors that GitHub and npm give to the headings. */
export function anchorsIn(page: string) {
  return [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
}
