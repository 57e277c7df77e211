; Buffered input of everything but reals. A byte comes back in ax, which is -1 when there is none.

__input db 512 dup (?)
__input_next db 2 dup (?)
__input_end db 2 dup (?)
__input_has_begun db 1 dup (?)
__input_has_ended db 1 dup (?)

; Moves the unread bytes to the front and reads more. Changes only ax, to how many it read.
__refill proc near
    xor ax, ax
    cmp byte ptr __input_has_ended, al
    jne refill_done
    call __flush
    push bx
    push cx
    push dx
    push si
    push di
    xchg ax, word ptr __input_next
    sub word ptr __input_end, ax
    mov cx, word ptr __input_end
    mov di, offset __input
    mov si, di
    add si, ax
    rep movsb
    mov dx, di
    mov cx, offset __input+512
    sub cx, dx
    xor bx, bx
    mov ah, 3Fh
    int 21h
    jae refill_counted
    xor ax, ax
refill_counted:
    add word ptr __input_end, ax
    cmp ax, 1
    adc byte ptr __input_has_ended, 0
    pop di
    pop si
    pop dx
    pop cx
    pop bx
refill_done:
    ret
__refill endp

; Gives the byte that is bx bytes ahead, where bx is below 512. Changes only ax.
__peek proc near
    mov ax, word ptr __input_next
    add ax, bx
    cmp ax, word ptr __input_end
    jb peek_ready
    call __refill
    test ax, ax
    jne __peek
    dec ax
    ret
peek_ready:
    xchg ax, bx
    mov bl, byte ptr __input[bx]
    mov bh, 0
    xchg ax, bx
    ret
__peek endp

; Gives the next byte without taking it, past a leading BOM and a CR before LF. Changes only ax and bx.
__look proc near
    cmp byte ptr __input_has_begun, 0
    jne look_begun
    inc byte ptr __input_has_begun
    xor bx, bx
look_mark:
    call __peek
    cmp al, byte ptr __byte_order_mark[bx]
    jne look_begun
    inc bx
    cmp bx, 3
    jb look_mark
    add word ptr __input_next, bx
look_begun:
    xor bx, bx
    call __peek
    cmp ax, 13
    jne look_done
    inc bx
    call __peek
    cmp ax, 10
    jne look_lone_return
    inc word ptr __input_next
look_done:
    ret
look_lone_return:
    mov ax, 13
    ret
__look endp
__byte_order_mark db 0EFh, 0BBh, 0BFh

; Sets the zero flag if ax is white space.
__test_blank proc near
    cmp ax, 9
    jb blank_decided
    cmp ax, 13
    ja blank_space
    cmp ax, ax
    ret
blank_space:
    cmp ax, ' '
blank_decided:
    ret
__test_blank endp

; The start of the token, for an error to quote.
__token db 200 dup (?)
__token_length db 2 dup (?)

; Skips white space, and fails if nothing follows. From here on bp is the library routine's frame.
__begin_token proc near
    mov word ptr __token_length, 0
token_skip:
    call __look
    test ax, ax
    js __refuse_token
    call __test_blank
    jne token_begun
    inc word ptr __input_next
    jmp token_skip
token_begun:
    ret
__begin_token endp

; Takes the token's next byte. Changes only ax and bx.
__token_byte proc near
    call __look
    test ax, ax
    js token_ended
    call __test_blank
    je token_ended
    inc word ptr __input_next
    mov bx, word ptr __token_length
    cmp bx, 200
    jae token_noted
    mov byte ptr __token[bx], al
    inc word ptr __token_length
token_noted:
    ret
token_ended:
    mov ax, -1
    ret
__token_byte endp

; Takes the token's next byte after any sign, and sets dx to -1 for a minus or else to 0.
__token_sign proc near
    xor dx, dx
    call __token_byte
    cmp ax, '+'
    je __token_byte
    cmp ax, '-'
    jne sign_absent
    dec dx
    jmp __token_byte
sign_absent:
    ret
__token_sign endp

__finish_token proc near
    call __token_byte
    test ax, ax
    jns __finish_token
    ret
__finish_token endp

; Drops the rest of the line if it is blank. Changes only ax and bx.
__drop_blank_line proc near
    xor bx, bx
line_next:
    call __peek
    test ax, ax
    js line_dropped
    call __test_blank
    jne line_kept
    inc bx
    cmp ax, 10
    je line_dropped
    cmp bx, 512
    jb line_next
    add word ptr __input_next, bx
    jmp __drop_blank_line
line_dropped:
    add word ptr __input_next, bx
line_kept:
    ret
__drop_blank_line endp

__refuse_token proc near
    call __finish_token
    mov ax, word ptr [bp+2]
    mov dx, offset __invalid_input
    call __report
    call __put_colon
    mov cx, word ptr __token_length
    jcxz refuse_nothing
    mov si, offset __token
    mov al, '"'
    call __put
refuse_quote:
    lodsb
    call __put
    loop refuse_quote
    mov al, '"'
    call __put
    jmp __end_error
refuse_nothing:
    mov si, offset __end_text
    call __put_text
    jmp __end_error
__refuse_token endp
__end_text db 'end of input', 0

_readInteger proc near
    push bp
    mov bp, sp
    call __begin_token
    call __token_sign
    xor cx, cx
integer_digit:
    sub ax, '0'
    cmp ax, 9
    ja integer_refused
    cmp cx, 3276
    ja integer_refused
    shl cx, 1
    add ax, cx
    shl cx, 1
    shl cx, 1
    add cx, ax
    call __token_byte
    test ax, ax
    jns integer_digit
    ; A negative number may be larger by one.
    mov ax, 32767
    sub ax, dx
    cmp cx, ax
    ja integer_refused
    call __drop_blank_line
    mov ax, cx
    xor ax, dx
    sub ax, dx
    jmp __return_word
integer_refused:
    jmp __refuse_token
_readInteger endp

; Sets the zero flag if the token, in lower case, is the string at si.
__token_is proc near
    xor bx, bx
token_compare:
    lodsb
    cmp bx, word ptr __token_length
    je token_exhausted
    mov ah, byte ptr __token[bx]
    inc bx
    cmp ah, 'A'
    jb token_lowered
    or ah, 20h
token_lowered:
    cmp al, 1
    jb token_compared
    cmp al, ah
    je token_compare
    ret
token_exhausted:
    test al, al
token_compared:
    ret
__token_is endp

_readBoolean proc near
    push bp
    mov bp, sp
    call __begin_token
    call __finish_token
    mov di, 6
boolean_next:
    mov si, word ptr __boolean_words[di]
    call __token_is
    je boolean_found
    sub di, 2
    jae boolean_next
    jmp __refuse_token
boolean_found:
    call __drop_blank_line
    mov ax, di
    shr ax, 1
    and al, 1
    jmp __return_byte
_readBoolean endp
__boolean_words dw __false_text, __true_text, __zero_text, __one_text
__zero_text db '0', 0
__one_text db '1', 0

_readChar proc near
    push bp
    mov bp, sp
    call __look
    test ax, ax
    js char_absent
    inc word ptr __input_next
    jmp __return_byte
char_absent:
    xor al, al
    jmp __return_byte
_readChar endp

_readString proc near
    push bp
    mov bp, sp
    mov di, word ptr [bp+8]
    mov cx, word ptr [bp+10]
    pop bp
    test cx, cx
    jle string_no_room
string_next:
    call __look
    test ax, ax
    js string_ended
    cmp al, 10
    je string_line_ended
    dec cx
    je string_ended
    stosb
    inc word ptr __input_next
    jmp string_next
string_line_ended:
    inc word ptr __input_next
string_ended:
    mov byte ptr [di], 0
string_no_room:
    ret
_readString endp

_eof proc near
    push bp
    mov bp, sp
    call __look
    mov al, ah
    neg al
    jmp __return_byte
_eof endp
