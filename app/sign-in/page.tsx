import { headers } from "next/headers";
import type { ReactNode } from "react";
import { SignInForm } from "@/components/access/sign-in-form";
import { Logo } from "@/components/shell/logo";
import { buttonClass } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { FormError, Notice } from "@/components/ui/notice";
import { localPath } from "@/lib/http/local-path";
import { readRefusal } from "@/lib/http/sign-in";
import { hasProvider } from "@/lib/platform/access/people/settings";
import { publicUrl } from "@/lib/platform/core/public-url";
import { readSearch } from "../(dashboard)/search";
import type { PageProps } from "../(dashboard)/visit";

export const metadata = { title: "Sign in" };

export default async function SignInPage(props: PageProps): Promise<ReactNode> {
  const { next, expired, refused } = await readSearch(props);
  // The provider remembers a refused person, and would otherwise send the same one back.
  const query = new URLSearchParams({
    next: localPath(next),
    ...(refused === "forbidden" && { again: "1" }),
  });
  return (
    <main className="mx-auto flex max-w-sm flex-col gap-5 px-4 pt-[18vh]">
      <Logo />
      <Card>
        <h1 className="text-base font-semibold">Sign in</h1>
        {expired && <Notice tone="warn">That link has expired.</Notice>}
        {refused && <FormError error={readRefusal(await headers()) ?? "That sign-in did not succeed."} />}
        {hasProvider() && (
          <>
            {/* The attempt's cookie must be set on the host that the provider returns to. */}
            <a href={`${publicUrl()}/sign-in/oidc?${query}`} className={buttonClass("primary")}>
              Continue with single sign-on
            </a>
            <hr className="border-line" />
          </>
        )}
        <SignInForm next={localPath(next)} isFallback={hasProvider()} />
      </Card>
    </main>
  );
}
