#include "cache/background.h"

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

void sc_background_release(struct sc_background *background)
{
    pthread_mutex_lock(&background->lock);
    background->is_ending = true;
    pthread_cond_broadcast(&background->has_work);
    pthread_mutex_unlock(&background->lock);
    for (uint32_t i = 0; i < background->thread_count; i++)
        pthread_join(background->threads[i], NULL);
    pthread_cond_destroy(&background->has_work);
    pthread_mutex_destroy(&background->lock);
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
        pthread_mutex_unlock(&background->lock);
        background->run(item);
        pthread_mutex_lock(&background->lock);
        background->unfinished--;
    }
    pthread_mutex_unlock(&background->lock);
    return NULL;
}

void sc_background_add(struct sc_background *background, struct sc_background_item *item)
{
    pthread_mutex_lock(&background->lock);
    STAILQ_INSERT_TAIL(&background->items, item, link);
    background->unfinished++;
    if (background->thread_count < SC_MIN(background->unfinished, background->max_threads))
        background->thread_count += sc_thread_start(&background->threads[background->thread_count],
                                                    "scoria-compiler", work, background);
    pthread_cond_signal(&background->has_work);
    pthread_mutex_unlock(&background->lock);
}
