# Writes each C++ block of the Markdown file PAGE to the file that the block's first line names.
file(READ ${PAGE} rest)
while(rest MATCHES "```cpp\n(// [a-z_/]*/([a-z_]+\\.cc)\n.*)")
  set(rest "${CMAKE_MATCH_1}")
  string(FIND "${rest}" "```" length)
  string(SUBSTRING "${rest}" 0 ${length} code)
  file(WRITE ${CMAKE_MATCH_2} "${code}")
endwhile()
