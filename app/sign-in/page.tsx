import type { ReactNode } from "react";
import { SignInForm } from "@/components/access/sign-in-form";
import { Logo } from "@/components/shell/logo";
import { Card } from "@/components/ui/card";
import { Notice } from "@/components/ui/notice";
import { localPath } from "@/lib/http/local-path";
import { readSearch } from "../(dashboard)/search";
import type { PageProps } from "../(dashboard)/visit";

export const metadata = { title: "Sign in" };

export default async function SignInPage(props: PageProps): Promise<ReactNode> {
  const { next, expired } = await readSearch(props);
  return (
    <main className="mx-auto flex max-w-sm flex-col gap-5 px-4 pt-[18vh]">
      <Logo />
      <Card>
        <h1 className="text-base font-semibold">Sign in</h1>
        {expired && <Notice tone="warn">That link has expired.</Notice>}
        <SignInForm next={localPath(next)} />
      </Card>
    </main>
  );
}
