version: 1
name: oci
description: A container registry that follows the OCI distribution specification.
service:
  base_url: ${OCI_URL}
  auth: {type: basic, username: "${OCI_USERNAME}", password: "${OCI_PASSWORD}", optional: true}
  concurrency: 8
relations:
  repositories:
    description: Every repository. The list is not in the specification, and public registries often turn it off.
    columns:
      name: {type: text, path: "@this", description: "The name, such as team/app."}
    keys: [[name]]
    methods:
      list:
        get: /v2/_catalog
        rows: repositories
        paging: {style: link, size_param: n, size: 100}
  tags:
    description: Every tag.
    examples:
      - SELECT r.name, t.tag FROM repositories r JOIN tags t ON t.repository = r.name
    columns:
      repository: {type: text, path: "parent:name", description: The repository's name.}
      tag: {type: text, path: "@this", description: "The tag, such as latest."}
    keys: [[repository, tag]]
    references:
      - {columns: [repository], relation: repositories, to: [name]}
    methods:
      by_repository:
        inputs: [repository]
        get: /v2/{+repository}/tags/list
        rows: tags
        null_is_empty: true # once every tag has been deleted
        empty_on: [404]
        # With a page size, a registry may send a full page and no Link. Without one it must send all, or a Link.
        paging: {style: link}
