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
      level: &share { type: number, exclusiveMinimum: 0, exclusiveMaximum: 1 }
      levels:
        type: [array, "null"]
        minItems: 1
        uniqueItems: true
        items: *share
        message: must be a list of different levels, such as [0.99, 0.995]
      columns:
        type: [array, "null"]
        minItems: 1
        items: &text
          type: string
          message: must be text; put it in quotes
      sheet: &name
        type: [string, "null"]
        message: must be one name; put it in quotes
      decimal: { enum: [".", ",", null] }
      encoding: { type: [string, "null"] }
      by: *name
      period: *name
      periods: { type: [integer, "null"], minimum: 1 }
      where:
        type: [object, array, string, "null"]
        message: "must name columns and their values, such as {region: [north, east]}"
        propertyNames:
          type: string
          message: a heading must be text; put it in quotes
        additionalProperties:
          type: [string, array]
          minItems: 1
          items: *text
          message: must be a text or a list of texts; put each in quotes
        items: *text
      weights: *name
      gains:
        type: [boolean, "null"]
        message: must be true or false
      rtol: *share
