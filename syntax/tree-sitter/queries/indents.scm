[(block) (arguments) (sort_item) (language_item) (eq_item) (rule_item)] @indent.begin
["}" ")"] @indent.branch @indent.end
