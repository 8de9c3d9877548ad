"""One Lark grammar for each input syntax."""
