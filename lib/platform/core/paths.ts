type Query = Record<string, string | number | boolean | null | undefined>;

export function withQuery(path: string, query: Query): string {
  const entries = Object.entries(query).flatMap(([name, value]) =>
    value == null || value === "" ? [] : [[name, String(value)]],
  );
  return entries.length > 0 ? `${path}?${new URLSearchParams(entries)}` : path;
}

export const agentPath = (id: string): string => `/agents/${encodeURIComponent(id)}`;
export const problemPath = (agentId: string, key: string): string =>
  withQuery(`${agentPath(agentId)}/problem`, { key });
export const tracePath = (id: string): string => `/traces/${encodeURIComponent(id)}`;
export const sessionPath = (agentId: string, id: string): string =>
  withQuery(`/sessions/${encodeURIComponent(id)}`, { agentId });
export const patchPath = (id: string): string => `/patches/${id}`;
export const incidentPath = (id: string): string => `/incidents/${id}`;
export const suitePath = (name: string): string => `/suites/${encodeURIComponent(name)}`;
export const evalPath = (id: string): string => `/evals/${id}`;
