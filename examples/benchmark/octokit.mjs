// The usual way to run a GitHub search from JavaScript: Octokit, with its paging and throttling plugins.
import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const { resolve } = createRequire(join(process.env.ALLROWS_NODE_MODULES, "script.js"));
const load = (name) => import(pathToFileURL(resolve(name)));
const { Octokit } = await load("@octokit/rest");
const { throttling } = await load("@octokit/plugin-throttling");

const retry = () => true;
const octokit = new (Octokit.plugin(throttling))({
  baseUrl: process.env.GITHUB_URL,
  throttle: { onRateLimit: retry, onSecondaryRateLimit: retry },
});
const issues = await octokit.paginate("GET /search/issues", { q: process.argv[2], sort: "created", order: "desc", per_page: 100 });
for (const { id, title } of issues) console.log(JSON.stringify({ id, title }));
