# The form of workflow/claims/<paper>.yaml; docs/adding_a_paper.md explains it.
# `message` replaces the validator's wording of an error.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
required: [title, short, citation, parameters, claims]
properties:
  format: { enum: [1, 2], message: "must be 1 or 2; a later format needs a later riskbounds" }
  title: { type: string }
  short: { type: string }
  citation: { type: string }
  version: { type: string }
  bibtex: { type: string }
  supplement: { type: boolean }
  source: { type: string }
  findings:
    type: object
    propertyNames: { $ref: "#/$defs/id" }
    additionalProperties:
      type: object
      additionalProperties: false
      required: [severity, where, summary]
      properties:
        severity: { enum: [substantive, typographical, remark] }
        where: { $ref: "#/$defs/words" }
        summary: { $ref: "#/$defs/words" }
  parameters:
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      required: [paper, schema]
      properties:
        paper: {}
        schema: { type: [string, array, object] }
  rounding:
    type: object
    additionalProperties: { $ref: "#/$defs/tolerance" }
  claims:
    type: array
    minItems: 1
    items:
      type: object
      additionalProperties: false
      required: [where, claims]
      properties:
        where: { type: string }
        depends_on: { $ref: "#/$defs/names" }
        kind: { $ref: "#/$defs/kind" }
        tried: { $ref: "#/$defs/words" }
        claims: { type: array, minItems: 1, items: { $ref: "#/$defs/claim" } }

$defs:
  id:
    type: string
    pattern: "^[a-z0-9][a-z0-9._-]*$"
    message: an id has lower-case letters, digits, dots, hyphens and underscores
  kind: { enum: [number, statement, own] }
  words: { type: string, pattern: '\S', message: must be some words }
  names: { type: array, items: { type: string } }
  margin:
    type: [number, string]
    exclusiveMinimum: 0
    pattern: '^\d+\.?\d*[eE][-+]?\d+$'
    message: must be a positive number
  printed:
    type: string
    pattern: '^-?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?%?|inf)$'
    message: 'must be a number in quotes, with the digits as printed: "10.260", "2.4e-5", "59%"'
  tolerance:
    type: object
    additionalProperties: false
    required: [reason]
    properties:
      rtol: { $ref: "#/$defs/margin" }
      atol: { $ref: "#/$defs/margin" }
      reason: { type: string, minLength: 1 }
    allOf:
      - anyOf: [{ required: [rtol] }, { required: [atol] }]
        message: needs rtol or atol
  claim:
    type: object
    additionalProperties: false
    required: [id]
    properties:
      id: { $ref: "#/$defs/id" }
      kind: { $ref: "#/$defs/kind" }
      where: { type: string }
      depends_on: { $ref: "#/$defs/names" }
      about: { type: string }
      published: { $ref: "#/$defs/printed" }
      statement: { type: string }
      note: { type: string }
      tried: { $ref: "#/$defs/words" }
      withdrawn: { $ref: "#/$defs/words" }
      finding: { $ref: "#/$defs/id" }
      digits: { type: integer, minimum: 1, maximum: 12 }
      approximate:
        type: object
        additionalProperties: false
        required: [reason]
        dependentRequired: { value: [method, second_method] }
        properties:
          rtol: { $ref: "#/$defs/margin" }
          atol: { $ref: "#/$defs/margin" }
          reason: { type: string, minLength: 1 }
          value: { $ref: "#/$defs/printed" }
          method: { type: string, minLength: 1 }
          second_method: { type: string, minLength: 1 }
          second_rtol: { $ref: "#/$defs/margin" }
          second_atol: { $ref: "#/$defs/margin" }
        allOf:
          - anyOf: [{ required: [rtol] }, { required: [atol] }]
            message: needs rtol or atol
      discrepancy:
        type: object
        additionalProperties: false
        required: [value, reason, method, second_method]
        properties:
          value: { $ref: "#/$defs/printed" }
          quantity: { type: string }
          implied:
            type: string
            pattern: '^(=|<=?|>=?) -?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?%?|inf)$'
            message: 'must be one of = < <= > >=, a space and a number, in quotes: ">= 0"'
          reason: { type: string, minLength: 1 }
          method: { type: string, minLength: 1 }
          second_method: { type: string, minLength: 1 }
          second_rtol: { $ref: "#/$defs/margin" }
          second_atol: { $ref: "#/$defs/margin" }
    allOf:
      - oneOf: [{ required: [published, about] }, { required: [statement] }]
        message: a claim has either `published` and `about`, or `statement`
      - not: { required: [approximate, discrepancy] }
        message: a claim cannot be both approximate and a discrepancy
      - not: { required: [approximate, statement] }
        message: only a number can be approximate
      - not: { required: [withdrawn, discrepancy] }
        message: a withdrawn objection is no discrepancy
      - if: { required: [statement, discrepancy] }
        then:
          properties:
            discrepancy:
              required: [quantity]
