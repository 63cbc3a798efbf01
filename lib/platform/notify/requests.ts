import { Webhook } from "standardwebhooks";
import { stringifyJson } from "@/lib/platform/core/json";
import type { Target } from "./destination";
import type { Message } from "./message";

export interface Outgoing {
  url: string;
  body: string;
  headers?: Record<string, string>;
}

const SLACK_SECTION_LIMIT = 3000;
const TELEGRAM_LIMIT = 4096;
const WEBHOOK_TEXT_LIMIT = 4000;

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;" };
const escape = (text: string): string => text.replace(/[&<>]/g, (character) => ENTITIES[character]!);

/** Cuts by the length that `encode` gives, and never inside a character or an entity. */
function fit(text: string, limit: number, encode = (character: string) => character): string {
  let fitted = "";
  for (const character of text) {
    const next = encode(character);
    if (fitted.length + next.length >= limit) return `${fitted}…`;
    fitted += next;
  }
  return fitted;
}

/** Text goes in plain blocks, where nothing in it is read as a mention, a link or formatting. */
function slackBody({ headline, text, link }: Message): object {
  const plain = (content: string) => ({
    type: "section",
    text: { type: "plain_text", text: fit(content, SLACK_SECTION_LIMIT, escape), emoji: false },
  });
  return {
    text: escape(headline),
    mrkdwn: false,
    unfurl_links: false,
    blocks: [
      plain(headline),
      plain(text),
      {
        type: "section",
        text: { type: "mrkdwn", text: `<${escape(link)}|Open in Ratchet>`, verbatim: true },
      },
    ],
  };
}

/** Telegram makes no mentions or links of what is in a code span. Its limit counts the text without markup. */
function telegramBody({ headline, text, link }: Message, chatId: string | number): object {
  const room = TELEGRAM_LIMIT - headline.length - link.length - 2;
  return {
    chat_id: chatId,
    parse_mode: "HTML",
    link_preview_options: { is_disabled: true },
    text: `<b>${escape(headline)}</b>\n<code>${escape(fit(text, room))}</code>\n${escape(link)}`,
  };
}

function signedWebhook(
  { id, type, at, text, link, event }: Message,
  secret: string,
  now: number,
): Omit<Outgoing, "url"> {
  const data = {
    summary: fit(text, WEBHOOK_TEXT_LIMIT),
    url: link,
    eventId: event?.id ?? null,
    agentId: event?.agentId ?? null,
  };
  const ids = { patchId: event?.data.patchId ?? null, incidentId: event?.data.incidentId ?? null };
  const body = stringifyJson({ type, timestamp: at, data: { ...data, ...ids } });
  return {
    body,
    headers: {
      "webhook-id": id,
      "webhook-timestamp": String(Math.floor(now / 1000)),
      "webhook-signature": new Webhook(secret).sign(id, new Date(now), body),
    },
  };
}

export function requestFor(target: Target, message: Message, now: number): Outgoing {
  switch (target.kind) {
    case "slack":
      return { url: target.url, body: stringifyJson(slackBody(message)) };
    case "telegram":
      return {
        url: `${target.url.replace(/\/$/, "")}/bot${target.botToken}/sendMessage`,
        body: stringifyJson(telegramBody(message, target.chatId)),
      };
    case "webhook":
      return { url: target.url, ...signedWebhook(message, target.secret, now) };
  }
}
