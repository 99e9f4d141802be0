# The parser has to find fault with this.
function f(x
    return [x, 1
end
