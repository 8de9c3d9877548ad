"""What a text of the grammar is worth, from the classes that boltzc makes of it."""


def evaluate(module, node):
    """`module` is the grammar's, with the extra `classes`."""
    match node:
        case module.Start(inner) | module.Factor2(inner):
            return evaluate(module, inner)
        case module.Sum(first, others):
            total = evaluate(module, first)
            for other in others:
                value = evaluate(module, other.product)
                total += value if other.operator == "+" else -value
            return total
        case module.Product(first, others):
            total = evaluate(module, first)
            for other in others:
                total *= evaluate(module, other.factor)
            return total
        case module.Factor0(number):
            return int(number)
        case module.Factor1(operand):
            return -evaluate(module, operand)
