export interface Fact {
  kind: "identifier" | "amount" | "date";
  text: string;
  /** The forms in which a source may hold it, of which any one supports it. */
  keys: string[];
}

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const MONTH =
  "(jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)";
const DAY = String.raw`(\d\d?)(?:st|nd|rd|th)?`;
const DATE = new RegExp(
  [
    String.raw`\b\d{4}[-/](\d\d)[-/](\d\d)(?:T[\d:.]{2,18}Z?|\b)`,
    String.raw`\b${MONTH}\.? (?:the )?${DAY}\b`,
    String.raw`\b${DAY}[ -](?:of )?${MONTH}\b`,
    String.raw`\b(\d\d?)[/.](\d\d?)[/.]\d{4}\b`,
  ].join("|"),
  "gi",
);

export const NUMBER = /\d{1,15}(?:,\d{3}){0,5}(?:\.\d{1,6})?/g;
const AMOUNT = new RegExp(
  String.raw`(?:[$€£¥]|\b(?:USD|EUR|GBP)) ?(${NUMBER.source})(?![\dkKmMbB]|[.,]\d| [mb]illion)|(?<![\d.,])(${NUMBER.source}) ?(?:USD|EUR|GBP|dollars|euros)\b`,
  "g",
);

export const TOKEN = /[A-Za-z0-9](?:[\w-]{0,98}[A-Za-z0-9])?/g;
/** Such as 24-hour, 100kg, 10am-5pm and 1920x1080. */
const MEASURE =
  /^\d{1,6}(?:-?[a-z]{1,12}(?:-[a-z\d]{1,12}){0,3}|x\d{1,6}|-\d{1,4}-?[a-z]{1,12}|[AP]M|[KMGT]B)$/;
/** Such as base64, SHA-256 and COVID-19. */
const TERM =
  /^(?:sha|md|utf|iso|aes|rfc|base|covid|gpt|ipv|oauth|html|http|python|win|int|float|step|top)-?\d{1,5}(?:$|-|o$)/i;
const LABEL =
  /(?:#|\b(?:id|number|code|reference|reservation|order|ticket|ending in)(?: is)?)[\s:*`"]{0,6}$/i;

export const compact = (token: string): string => token.toLowerCase().replace(/[-_]/g, "");
export const toNumber = (text: string): number => Number(text.replaceAll(",", ""));

/** A date is its month and day, since replies often leave out the year. */
function dateKeys(match: RegExpMatchArray): string[] {
  const month = (name: string) => MONTHS.indexOf(name.slice(0, 3).toLowerCase()) + 1;
  const key = (month: number | string, day: string) => `${Number(month)}/${Number(day)}`;
  const [, isoMonth, isoDay, nameFirst, dayLast, dayFirst, nameLast, first, second] = match;
  if (isoMonth) return [key(isoMonth, isoDay!)];
  if (nameFirst) return [key(month(nameFirst), dayLast!)];
  if (nameLast) return [key(month(nameLast), dayFirst!)];
  return [key(first!, second!), key(second!, first!)];
}

export function datesIn(text: string): Fact[] {
  return Array.from(text.matchAll(DATE), (match) => ({
    kind: "date",
    text: match[0],
    keys: dateKeys(match),
  }));
}

export function isIdentifier(token: string, before = ""): boolean {
  // Plain digits or capitals are more often a quantity or an acronym, unless a label says otherwise.
  if (/^(?:\d{4,}|[A-Z]{6,8})$/.test(token)) return LABEL.test(before);
  if (token.length < 5 || !/\d/.test(token) || !/[a-z]/i.test(token)) return false;
  return !MEASURE.test(token) && !TERM.test(token);
}

function identifiersIn(text: string): Fact[] {
  return [...text.matchAll(TOKEN)]
    .filter(({ 0: token, index }) => isIdentifier(token, text.slice(Math.max(0, index - 24), index)))
    .map(([token]) => {
      // A reply may put a prefix before a numeric id, as in ORD-12345.
      const number = /^[A-Za-z]+-(\d{3,})$/.exec(token)?.[1];
      return { kind: "identifier", text: token, keys: number ? [compact(token), number] : [compact(token)] };
    });
}

/** The distinct identifiers, amounts and dates that a reply states. */
export function factsIn(reply: string): Fact[] {
  // In lower case, "may" is more often the verb.
  const dates = datesIn(reply).filter(({ text }) => !text.includes("may"));
  const amounts = Array.from(reply.matchAll(AMOUNT), (match): Fact => {
    return { kind: "amount", text: match[0], keys: [String(toNumber(match[1] ?? match[2]!))] };
  });
  const facts = [...identifiersIn(reply.replace(DATE, " ").replace(AMOUNT, " ")), ...amounts, ...dates];
  return [...new Map(facts.map((fact) => [`${fact.kind} ${fact.keys[0]}`, fact])).values()];
}
