; Buffered input of everything but reals. A byte comes back in ax, which is -1 when there is none.
; CR LF and a lone CR become LF as they enter the buffer, so all that follows knows one line end.

__input db 512 dup (?)
__input_next db 2 dup (?)
__input_end db 2 dup (?)
__input_has_begun db 1 dup (?)
__input_has_ended db 1 dup (?)
__input_last db 1 dup (?)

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
    mov si, offset __cannot_read
    jmp __fail_nowhere
refill_counted:
    cmp ax, 1
    adc byte ptr __input_has_ended, 0
    push ax
    call __admit
    pop ax
    pop di
    pop si
    pop dx
    pop cx
    pop bx
refill_done:
    ret
__refill endp
__cannot_read db 'cannot read the input', 0

; Takes in the ax bytes that have been read to di. A CR becomes LF at once, and an LF after it is dropped.
__admit proc near
    mov cx, ax
    mov si, di
    jcxz admit_done
admit_next:
    lodsb
    mov ah, al
    xchg ah, byte ptr __input_last
    cmp ax, 0D0Ah
    je admit_dropped
    cmp al, 13
    jne admit_kept
    mov al, 10
admit_kept:
    stosb
    inc word ptr __input_end
admit_dropped:
    loop admit_next
admit_done:
    ret
__admit endp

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

; Gives the next byte without taking it, past a leading BOM. Changes only ax and bx.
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
    jmp __peek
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
    call __put_escaped
    mov al, '"'
    call __put
    jmp __end_error
refuse_nothing:
    mov si, offset __end_text
    call __put_text
    jmp __end_error
__refuse_token endp
__end_text db 'end of input', 0

; Writes the cx bytes at si, with \xNN for each that starts no visible character in UTF-8.
__put_escaped proc near
    call __measure_visible
    test bx, bx
    je escaped_hidden
    sub cx, bx
escaped_visible:
    lodsb
    call __put
    dec bx
    jne escaped_visible
    jmp short escaped_next
escaped_hidden:
    mov al, 5Ch
    call __put
    mov al, 'x'
    call __put
    push cx
    mov al, byte ptr [si]
    mov cl, 4
    shr al, cl
    pop cx
    call __put_nibble
    lodsb
    call __put_nibble
    dec cx
escaped_next:
    test cx, cx
    jne __put_escaped
    ret
__put_escaped endp

; Writes the low half of al as a hexadecimal digit. Changes only al.
__put_nibble proc near
    and al, 0Fh
    add al, '0'
    cmp al, '9'
    jbe nibble_ready
    add al, 27h
nibble_ready:
    jmp __put
__put_nibble endp

; Sets bx to the length of the character at si, within cx bytes: 0 if it is malformed, is in __unseen,
; or does not fit in 16 bits. Changes only ax, bx, dx and di.
__measure_visible proc near
    mov bx, 1
    mov al, byte ptr [si]
    mov ah, 0
    cmp al, 80h
    jb visible_decoded
    cmp al, 0C2h
    jb visible_not
    cmp al, 0F0h
    jae visible_not
    ; The first byte is 110xxxxx before one more, and 1110xxxx before two.
    mov di, 3
    cmp al, 0E0h
    sbb di, 0
    cmp cx, di
    jb visible_not
    and al, 1Fh
visible_more:
    push si
    add si, bx
    mov dl, byte ptr [si]
    pop si
    xor dl, 80h
    cmp dl, 40h
    jae visible_not
    push cx
    mov cl, 6
    shl ax, cl
    pop cx
    or al, dl
    inc bx
    cmp bx, di
    jb visible_more
    cmp bx, 3
    jb visible_decoded
    cmp ax, 800h
    jb visible_not
visible_decoded:
    mov di, offset __unseen
visible_range:
    add di, 4
    cmp ax, word ptr [di-2]
    ja visible_range
    cmp ax, word ptr [di-4]
    jb visible_done
visible_not:
    xor bx, bx
visible_done:
    ret
__measure_visible endp
; The first and last of each range of characters that cannot be seen, in order.
__unseen dw 0, 1Fh, 7Fh, 0A0h, 0ADh, 0ADh, 34Fh, 34Fh, 61Ch, 61Ch, 115Fh, 1160h, 1680h, 1680h, 17B4h, 17B5h
    dw 180Bh, 180Fh, 2000h, 200Fh, 2028h, 202Fh, 205Fh, 206Fh, 3000h, 3000h, 3164h, 3164h, 0D800h, 0DFFFh
    dw 0FE00h, 0FE0Fh, 0FEFFh, 0FEFFh, 0FFA0h, 0FFA0h, 0FFF0h, 0FFFFh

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
