"""A small recursive-descent calculator, with one bug planted in it."""

import re


def calculate(text):
    tokens = [None, *reversed(re.findall(r"\d+|\S", text))]

    def total():
        value = product()
        while tokens[-1] in ("+", "-"):
            # The bug: a minus takes all the rest, so a - b + c is a - (b + c).
            value += product() if tokens.pop() == "+" else -total()
        return value

    def product():
        value = factor()
        while tokens[-1] == "*":
            tokens.pop()
            value *= factor()
        return value

    def factor():
        token = tokens.pop()
        if token == "-":
            return -factor()
        if token == "(":
            value = total()
            tokens.pop()
            return value
        return int(token)

    return total()
