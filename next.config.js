/** @type {import("next").NextConfig} */
const config = {
  poweredByHeader: false,
  devIndicators: false,
  // `npm run typecheck` does this, and a first start should not wait for it.
  typescript: { ignoreBuildErrors: true },
  images: { unoptimized: true },
  // Most installations use few of the routes, and each takes memory once it is loaded.
  experimental: { preloadEntriesOnStart: false },
};

export default config;
