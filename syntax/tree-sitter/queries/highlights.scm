; A later pattern wins over an earlier one.

[(name) (quoted_name)] @variable
(wildcard) @variable.builtin
(number) @number
(string) @string
(comment) @comment
(doc_comment) @comment.documentation

((name) @boolean
  (#any-of? @boolean "true" "false"))

(call head: (_) @function.call)
(constructor name: (_) @constructor)
(op_item name: (_) @function)
(strategy_item name: (_) @function)
(_ parameter: (_) @variable.parameter)
(_ label: (_) @label)

(sort_item name: (_) @type)
(language_item name: (_) @type)
(_ sort: (_) @type)

(machine_item name: (_) @module)
(projection_item name: (_) @module)
(_ by: (_) @module)

(attribute key: (_) @attribute)
(attribute value: (name) @constant)
[(lint) (determinism)] @constant.builtin

"import" @keyword.import
["sort" "language"] @keyword.type
["if" "then" "else" "where"] @keyword.conditional
[
  "op" "var" "eq" "rule" "strategy" "eval" "assert" "machine" "select" "projection" "project" "by"
] @keyword

[(symbol) "=" "->" ":=" "|" ";"] @operator
["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["," ":"] @punctuation.delimiter
