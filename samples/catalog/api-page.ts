import { dirname } from 'node:path';
import express, { type Router } from 'express';

/** The browser itself then refuses to ask another host. Swagger UI needs inline styles and images. */
const OWN_HOST_ONLY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:";

// Without `validatorUrl: null`, Swagger UI sends the document's address to a service that checks it.
const SCRIPT = `SwaggerUIBundle({ url: 'openapi.json', dom_id: '#api', validatorUrl: null, tryItOutEnabled: true });`;

/** A page at `/` where a person reads `/openapi.json` and tries its routes. */
export function apiPage(title: string): Router {
  const page = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>${title}</title>
<link rel="icon" href="swagger-ui/favicon-32x32.png">
<link rel="stylesheet" href="swagger-ui/swagger-ui.css">
<div id="api"></div>
<script src="swagger-ui/swagger-ui-bundle.js"></script>
<script src="api-page.js"></script>`;

  // The package's own index.html is left out, as it loads a sample API from another host.
  const files = ['swagger-ui-bundle.js', 'swagger-ui.css', 'favicon-32x32.png'];
  const root = dirname(require.resolve('swagger-ui-dist/package.json'));
  const router = express.Router();
  for (const file of files)
    router.get(`/swagger-ui/${file}`, (_request, response) => response.sendFile(file, { root }));
  return router
    .get('/', (_request, response) => void response.set('Content-Security-Policy', OWN_HOST_ONLY).send(page))
    .get('/api-page.js', (_request, response) => void response.type('js').send(SCRIPT));
}
