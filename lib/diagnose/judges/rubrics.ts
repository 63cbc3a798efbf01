/** Rubrics to start from. A judge keeps its own copy, so a change here starts no new series. */
export const RUBRICS = [
  {
    name: "task done",
    label: "Task done",
    rubric:
      "The agent did what the user asked, correctly and completely, or took the right next step in a conversation that is still going on. Fail a reply that is polite but wrong, evasive or about something else, and one that claims an action which no tool call shows.",
  },
  {
    name: "grounded",
    label: "Grounded in tool results",
    rubric:
      "Every specific fact in the reply (a number, date, name, status or action taken) is supported by a tool result or by what the user said. Fail a reply that contradicts a tool result or invents such a fact. A reply that states no such fact passes.",
  },
  {
    name: "followed instructions",
    label: "Followed instructions",
    // The system prompt is not shown: it tells the arms apart, and a patch could pass by asking for less.
    rubric:
      "The agent kept to every instruction and constraint that the user gave, in this turn and earlier ones: scope, format, language, length, and things not to do. It also kept to any standing rules listed below.\n\nStanding rules: none.",
  },
];
