#include "cache/background.h"

#include <assert.h>

#include "base/thread.h"

void sc_background_init(struct sc_background *background, uint32_t max_threads,
                        void (*run)(struct sc_background_item *item))
{
    *background = (struct sc_background){
        .run = run,
        .max_threads = SC_MIN(max_threads, SC_MAX_THREADS),
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .has_work = PTHREAD_COND_INITIALIZER,
    };
    STAILQ_INIT(&background->items);
}

static void finish(struct sc_background *background,
                   void (*on_end)(struct sc_background *background))
{
    pthread_cond_destroy(&background->has_work);
    pthread_mutex_destroy(&background->lock);
    on_end(background);
}

void sc_background_end(struct sc_background *background,
                       void (*on_end)(struct sc_background *background))
{
    pthread_mutex_lock(&background->lock);

    bool is_busy = background->running;

    background->is_ending = true;
    background->on_end = is_busy ? on_end : NULL;
    for (uint32_t i = 0; is_busy && i < background->thread_count; i++)
        pthread_detach(background->threads[i]);
    pthread_cond_broadcast(&background->has_work);
    pthread_mutex_unlock(&background->lock);
    if (is_busy)
        return;
    for (uint32_t i = 0; i < background->thread_count; i++)
        pthread_join(background->threads[i], NULL);
    finish(background, on_end);
}

static void *work(void *context)
{
    struct sc_background *background = context;

    pthread_mutex_lock(&background->lock);
    while (!background->is_ending) {
        struct sc_background_item *item = STAILQ_FIRST(&background->items);

        if (!item) {
            pthread_cond_wait(&background->has_work, &background->lock);
            continue;
        }
        STAILQ_REMOVE_HEAD(&background->items, link);
        background->waiting--;
        background->running++;
        pthread_mutex_unlock(&background->lock);
        background->run(item);
        pthread_mutex_lock(&background->lock);
        background->running--;
    }

    bool is_last = background->on_end && --background->thread_count == 0;

    pthread_mutex_unlock(&background->lock);
    if (is_last)
        finish(background, background->on_end);
    return NULL;
}

void sc_background_add(struct sc_background *background, struct sc_background_item *item)
{
    pthread_mutex_lock(&background->lock);
    assert(!background->is_ending);
    STAILQ_INSERT_TAIL(&background->items, item, link);
    background->waiting++;
    if (background->thread_count <
        SC_MIN(background->waiting + background->running, background->max_threads))
        background->thread_count += sc_thread_start(&background->threads[background->thread_count],
                                                    "scoria-compiler", work, background);
    pthread_cond_signal(&background->has_work);
    pthread_mutex_unlock(&background->lock);
}
