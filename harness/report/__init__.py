"""Drawing the analyses: findings in sentences, tables, figures, and the pages that hold them."""
