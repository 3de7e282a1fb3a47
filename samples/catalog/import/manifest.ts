type Fields = Record<string, unknown>;

/**
 * Reshapes an npm manifest, with its shorthands, into input for `SaveComponent`.
 * It judges nothing: what has no known shape goes on as it is, for `validation()` to refuse.
 */
export function inputFrom(manifest: unknown): unknown {
  if (!isObject(manifest)) return manifest;
  const { name, version, description, license = manifest.licenses, author, repository, dependencies } = manifest;
  return {
    name,
    version,
    description,
    license: licenseFrom(license),
    author: authorFrom(author),
    repository: repositoryFrom(repository),
    dependencies: isObject(dependencies)
      ? Object.entries(dependencies).map(([name, range]) => ({ name, range }))
      : (dependencies ?? []),
  };
}

function licenseFrom(license: unknown): unknown {
  const names = [license].flat().map((one) => (isObject(one) && one.type) || one);
  return names.length > 0 && names.every((name) => typeof name === 'string') ? names.join(' OR ') : license;
}

/** The shorthand is `Name <email> (url)`. */
function authorFrom(author: unknown): unknown {
  if (isObject(author)) return { name: author.name, email: author.email || undefined, url: author.url || undefined };
  if (typeof author !== 'string') return author;
  if (author.trim() === '') return undefined;
  const email = /<([^<>@]+@[^<>]+)>/.exec(author);
  const url = /[(<]((?:https?:\/\/|www\.)[^\s()<>]+)[)>]/.exec(author);
  const name = author.replace(email?.[0] ?? '', '').replace(url?.[0] ?? '', '');
  return { name: name.trim(), email: email?.[1], url: url?.[1] };
}

function repositoryFrom(repository: unknown): unknown {
  if (isObject(repository)) return { type: repository.type, url: repository.url };
  return typeof repository === 'string' ? { url: repository } : repository;
}

function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
