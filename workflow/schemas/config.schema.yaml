# The general keys of config.yaml. The keys of each paper's block, and what they accept,
# come from `parameters` in workflow/claims/<paper>.yaml.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
properties:
  output_dir:
    type: string
    pattern: "^[^{}]+$"
    message: must be the path of a folder, without braces
  portfolio:
    type: object
    additionalProperties: false
    properties:
      file: { type: [string, "null"], minLength: 1 }
      level: { type: number, exclusiveMinimum: 0, exclusiveMaximum: 1 }
      columns: { type: [array, "null"], minItems: 1, items: { type: string } }
      sheet: { type: [string, "null"] }
      decimal: { enum: [".", ",", null] }
      encoding: { type: [string, "null"] }
      rtol: { type: number, exclusiveMinimum: 0, exclusiveMaximum: 1 }
