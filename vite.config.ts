import { resolve } from "node:path";
import { defineConfig } from "vite";

const services = resolve(import.meta.dirname, "services");

export default defineConfig({
  root: services,
  publicDir: false,
  build: {
    outDir: resolve(services, "gateway/brainloop_gateway/static"),
    emptyOutDir: true,
    rolldownOptions: {
      input: {
        home: resolve(services, "gateway/web/index.html"),
        play: resolve(services, "games/web/index.html"),
      },
    },
  },
});
